-- Excel for Mac may start a program only through a script in this folder.
-- Python runs in the background, since Excel cannot answer it while it waits for this script.
on RunMacro(macroName)
	try
		do shell script "@PYTHON@ -P -c 'import dls_addin.start'"
	on error reason
		do shell script "echo $(date '+%F %T') " & quoted form of reason & " >> @LOG@ || true"
		return reason
	end try
	do shell script "@PYTHON@ -P -m dls_addin.start " & quoted form of macroName & " >> @LOG@ 2>&1 &"
	return "started"
end RunMacro
