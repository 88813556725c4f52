"""Why a plan is what it is: reasons, rules of thumb, advice, and the paper's recursion."""
