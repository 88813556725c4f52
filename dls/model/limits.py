"""How much DLS takes on. Past any of these it refuses with `LimitError`. docs/input.md lists them."""

PERIODS = 10_000
TIERS = 100
QUANTITY = 1e12
MONEY = 1e15
DECIMALS = 6
# Whole numbers are exact in a float up to 2**53, and the solver adds a few such counts together.
STEPS = 1e15

# The solver's memory and time for one item, in linear pieces of its cost function: kept, and handled.
PIECES_KEPT = 16_000_000
PIECES_HANDLED = 400_000_000

# Offers times periods, for items that share suppliers' terms or a budget.
GROUP_ORDERS = 2_000_000

# The paper's recursion lists policies, so it reaches far less.
RECURSION_PERIODS = 24
RECURSION_POLICIES = 2_000_000

UNPACKED_BYTES = 500_000_000
CSV_BYTES = 100_000_000
READING_BYTES = 5_000_000
# Of one sheet or CSV file that is read.
CELLS = 6_000_000
# Of one table: its files, whose bytes and cells count together, and the cells that joins add to it.
FILES = 2_000
JOINED_CELLS = 12_000_000
ITEMS = 1_000_000
ITEM_PERIODS = 40_000_000
