' The buttons.

Public Sub RunMacro(ByVal Macro As String)
    Dim Reason As String
#If Mac Then
    On Error Resume Next
    Reason = AppleScriptTask("dls.applescript", "RunMacro", Macro)
    If Err.Number <> 0 Then Reason = Err.Description
    On Error GoTo 0
    If Reason <> "started" Then Complain Reason
#Else
    Dim Blank As Object
    ' Python can reach this Excel only through a workbook's window.
    If TypeName(Application.ActiveWorkbook) = "Nothing" Then
        If Macro = "plan_orders" Then
            MsgBox WhyNoWorkbook(), vbInformation, "DLS"
            Exit Sub
        End If
        Set Blank = Application.Workbooks.Add
    End If
    Reason = RunAndRestore(Macro)
    If Not Blank Is Nothing Then
        On Error Resume Next ' Excel may have closed it to make way for the new workbook
        Blank.Close False
        On Error GoTo 0
    End If
    If Reason = "" Then StartFailure = "" Else Complain Reason
#End If
End Sub

#If Mac Then
#Else
Private Function WhyNoWorkbook() As String
    If TypeName(Application.ActiveProtectedViewWindow) = "Nothing" Then
        WhyNoWorkbook = "No workbook is open. Click New workbook to start."
    Else
        WhyNoWorkbook = "This workbook is in Protected View. If you trust it, click Enable Editing, and plan again."
    End If
End Function

' Returns why Python failed, or nothing. Python restores Excel's settings itself, unless it is cut off.
Private Function RunAndRestore(ByVal Macro As String) As String
    Dim Updating As Boolean, HasEvents As Boolean, Calculating As Long, Status As Long, Refusal As String
    On Error Resume Next
    Updating = Application.ScreenUpdating
    HasEvents = Application.EnableEvents
    Calculating = Application.Calculation
    ' Esc is for Python to see.
    Application.EnableCancelKey = xlDisabled
    Err.Clear
    Status = CreateObject("WScript.Shell").Run(CommandFor(Macro & " " & Application.Hwnd), 0, True)
    If Err.Number <> 0 Then Refusal = "Windows did not start it. Error " & Err.Number & ": " & Err.Description
    Application.StatusBar = False
    Application.ScreenUpdating = Updating
    Application.EnableEvents = HasEvents
    If Macro = "plan_orders" And Application.Calculation <> Calculating Then Application.Calculation = Calculating
    RunAndRestore = Refusal
    If Status <> 0 Then RunAndRestore = PythonsReason("It ended with status " & Status & ", and logged no reason. Is DLS still installed in it?")
End Function
#End If
