' Starts Python. This stands in ThisWorkbook because a cell's formula can call the functions of a standard module,
' and no workbook may reach these. Nothing of any workbook, not even its name, goes into a command line.
Option Explicit

#If Mac Then
#ElseIf Win64 Then
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-@XLWINGS@.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
    Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal FileName As LongPtr) As LongPtr
    Private Const DllName As String = "xlwings64-@XLWINGS@.dll"
#Else
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-@XLWINGS@.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
    Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal FileName As LongPtr) As LongPtr
    Private Const DllName As String = "xlwings32-@XLWINGS@.dll"
#End If

Private Const Cure As String = "Run this in a terminal: dls-addin doctor"

Private Function Interpreter() As String
    Interpreter = @INTERPRETER@
End Function

Private Function DllFolder() As String
    DllFolder = @DLL_FOLDER@
End Function

Private Sub Workbook_Open()
    ' Excel refuses to describe functions while it is still starting.
    On Error Resume Next
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!DlsDescribeFunctions"
End Sub

' The xlwings server behind the formulas. -P keeps the current folder, which may be a workbook's, off Python's path.
Public Function Server() As Object
#If Mac Then
    Err.Raise 1000, , "The DLS formulas need Excel for Windows, or LibreOffice. The Plan orders button works here."
#Else
    Dim Result As Variant, Launch As String
    If LoadLibraryW(StrPtr(DllFolder() & "\" & DllName)) = 0 Then Err.Raise 1000, , DllName & " is missing. " & Cure
    Launch = "cmd.exe /K """"" & Interpreter() & """ -P -c ""import xlwings; xlwings.serve('$(CLSID)')"""""
    If XLPyDLLActivateAuto(Result, Launch, 1) <> 0 Then Err.Raise 1000, , CStr(Result) & " " & Cure
    Set Server = Result
#End If
End Function

Public Sub RunMacro(ByVal Macro As String)
    Dim Started As Boolean
    On Error GoTo Finish
#If Mac Then
    Started = (AppleScriptTask("dls.applescript", "RunMacro", Macro) = "started")
#Else
    ' Esc is for Python to see.
    Application.EnableCancelKey = xlDisabled
    Started = (CreateObject("WScript.Shell").Run( _
        """" & Interpreter() & """ -P -m dls_addin.macro " & Macro & " " & Application.Hwnd, 0, True) = 0)
#End If
Finish:
    If Not Started Then MsgBox "DLS could not run " & Interpreter() & "." & vbNewLine & Cure, vbCritical, "DLS"
End Sub
