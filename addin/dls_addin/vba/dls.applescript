-- Excel for Mac may start a program only through a script in this folder.
-- Python runs in the background, since Excel cannot answer it while it waits for this script.
on RunMacro(macroName)
	do shell script "@PYTHON@ -P -c 'import dls_addin'"
	do shell script "@PYTHON@ -P -m dls_addin.macro " & quoted form of macroName & " > /dev/null 2>&1 &"
	return "started"
end RunMacro
