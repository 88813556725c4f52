' The formulas.

Private Sub Workbook_Open()
    ' Excel refuses to describe functions while it is still starting.
    On Error Resume Next
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!DlsDescribeFunctions"
End Sub

' Nor does it describe those of a hidden workbook, which an add-in is.
Public Sub BeginDescribing()
    WasUpdating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
End Sub

Public Sub EndDescribing()
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = WasUpdating
End Sub

' One call to Python, whatever the ranges. HeaderAboveAt is the argument that needs the row above it too.
Public Function CallPython(ByVal FunctionName As String, ByVal Given As Variant, ByVal HeaderAboveAt As Long) As Variant
    Dim Python As Object, Sent() As Variant, At As Long, Result As Variant
    Set Python = Server()
    ReDim Sent(UBound(Given))
    For At = 0 To UBound(Given)
        If TypeName(Given(At)) = "Range" Then
            Sent(At) = Packed(Given(At), At = HeaderAboveAt)
        ElseIf IsObject(Given(At)) Then
            Set Sent(At) = Given(At)
        Else
            Sent(At) = Given(At)
        End If
    Next At
    Result = Python.CallUDF("dls_udfs", FunctionName, (Sent)) ' the brackets pass it by value
    If FunctionName = "DLS_PLAN_ITEMS" Then MakeErrors Result
    CallPython = Result
End Function

' An item without a plan gets real errors for its figures, which stand after its code and status.
Private Sub MakeErrors(ByRef Table As Variant)
    Dim R As Long, C As Long
    For R = LBound(Table, 1) + 1 To UBound(Table, 1)
        If Table(R, LBound(Table, 2) + 1) = "error" Then
            For C = LBound(Table, 2) + 2 To UBound(Table, 2)
                If Table(R, C) = "@NO_FIGURE@" Then Table(R, C) = CVErr(xlErrNA)
            Next C
        End If
    Next R
End Sub

Private Function Server() As Object
#If Mac Then
    Err.Raise 1000, , "The DLS formulas need Excel for Windows, or LibreOffice. The Plan orders button works here."
#Else
    Dim Result As Variant, Reason As String
    If StartFailure = "" Then
        Reason = WhyNoServer(Result)
        If Reason <> "" Then StartFailure = Complain(PythonsReason(Reason)) & vbLf & "Then restart Excel."
    End If
    If StartFailure <> "" Then Err.Raise 1000, , StartFailure
    Set Server = Result
#End If
End Function

#If Mac Then
#Else
' xlwings' DLL starts Python if it is not running, and puts the server in Result.
Private Function WhyNoServer(ByRef Result As Variant) As String
    Dim DllPath As String
    On Error GoTo Refused
    DllPath = DllFolder() & "\" & DllName
    If LoadLibraryW(StrPtr(DllPath)) = 0 Then
        WhyNoServer = DllName & " is missing or blocked."
    ElseIf XLPyDLLActivateAuto(Result, CommandFor("serve $(CLSID)"), 1) <> 0 Then
        WhyNoServer = CStr(Result)
    End If
    Exit Function
Refused:
    WhyNoServer = "Error " & Err.Number & ": " & Err.Description
End Function
#End If
