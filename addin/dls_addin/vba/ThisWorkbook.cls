' All that starts Python stands in ThisWorkbook because a cell's formula can call the functions of a standard module,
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
' In the log, Python's reason for stopping follows these words.
Private Const PythonStopped As String = " Python stopped: "
Private Const StrayGap As Long = @STRAY_GAP@
Private Const MostCells As Long = @MOST_CELLS@

' Why the formulas' Python did not start. It is kept, so that a thousand formulas do not each try again.
Private StartFailure As String
Private WasUpdating As Boolean

Private Function Interpreter() As String
    Interpreter = @INTERPRETER@
End Function

Private Function DllFolder() As String
    DllFolder = @DLL_FOLDER@
End Function

Private Function LogPath() As String
    LogPath = @LOG@
End Function

' No shell comes between. -P keeps the current folder, which may be a workbook's, off Python's path.
Private Function CommandFor(ByVal Task As String) As String
    CommandFor = """" & Interpreter() & """ -P -m dls_addin.start " & Task
End Function

Private Function OneLine(ByVal Words As String) As String
    OneLine = Trim(Replace(Replace(Words, vbCr, ""), vbLf, " "))
End Function

Private Sub AddToLog(ByVal Entry As String)
    Dim Stream As Object
    On Error Resume Next
    Set Stream = CreateObject("Scripting.FileSystemObject").OpenTextFile(LogPath(), 8, True)
    Stream.WriteLine Format(Now, "yyyy-mm-dd hh\:nn\:ss") & " " & OneLine(Entry)
    Stream.Close
End Sub

' What Python logged as it stopped, or else Otherwise. A reason that was told is never the log's last line.
Private Function PythonsReason(ByVal Otherwise As String) As String
    Dim Stream As Object, Entries As Variant, LastEntry As String
    PythonsReason = Otherwise
    On Error GoTo Finish
    Set Stream = CreateObject("Scripting.FileSystemObject").OpenTextFile(LogPath(), 1)
    Entries = Split(Stream.ReadAll(), vbLf)
    Stream.Close
    LastEntry = Entries(UBound(Entries) - 1)
    If Mid(LastEntry, 20, Len(PythonStopped)) = PythonStopped Then PythonsReason = Mid(LastEntry, 20 + Len(PythonStopped))
Finish:
End Function

' Logs why Python did not run, tells the user, and returns the message.
Private Function Complain(ByVal Reason As String) As String
    Dim Message As String
    AddToLog "Excel could not run " & Interpreter() & ": " & Reason
    Message = "DLS could not run " & Interpreter() & "." & vbLf & vbLf & OneLine(Reason) & vbLf & vbLf & Cure
    MsgBox Message & vbLf & "The log is " & LogPath(), vbCritical, "DLS"
    Complain = Message
End Function
