' With VBA support a range arrives as an object, so its errors, formats and address can be seen.
Option VBASupport 1
Option Explicit

Const DlsNoPython = "LibreOffice could not start its own Python. Install its Python script provider, and start it from the menu, not from a terminal with a virtual environment."

' Calc shows CVErr as text, which SUM would skip. A result of three dimensions gives a real #VALUE!.
Private Function DlsValueError()
    Dim impossible(0, 0, 0)
    DlsValueError = impossible
End Function

' Calc passes a skipped argument as 0, which for an optional one means the same as none.
Private Sub DlsPut(sent, index, given, isOptional)
    Dim cells As Object ' a dot after "given" would make Basic take it for an object everywhere
    If TypeName(given) = "Range" Then
        Set cells = given
        Set sent(index) = cells.CellRange
    ElseIf TypeName(given) <> "Double" Or Not isOptional Then
        sent(index) = given
    ElseIf given <> 0 Then
        sent(index) = given
    End If
End Sub

Private Function DlsCall(sent, givesText)
    Dim script, reply, table, row, column
    Set script = GetDefaultContext().getValueByName("/singletons/com.sun.star.script.provider.theMasterScriptProviderFactory") _
        .createScriptProvider("").getScript("vnd.sun.star.script:dls_bridge.py$call?language=Python&location=user")
    reply = script.invoke(sent, Array(), Array())
    If Not reply(0) And Not givesText Then
        DlsCall = DlsValueError()
    ElseIf IsArray(reply(1)) Then
        ReDim table(UBound(reply(1)), UBound(reply(1)(0)))
        For row = 0 To UBound(reply(1))
            For column = 0 To UBound(reply(1)(0))
                table(row, column) = reply(1)(row)(column)
            Next column
        Next row
        DlsCall = table
    Else
        DlsCall = reply(1)
    End If
End Function
