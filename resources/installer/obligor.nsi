; The per-user Windows installer. It needs no administrator.
; Define VERSION, SOURCE (the one-folder program), ICON and OUTPUT on makensis's command line.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include MUI2.nsh
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Obligor"
!define WINDOW "$INSTDIR\obligor-window.exe"

Name "Obligor"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Obligor"
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Obligor"
VIAddVersionKey FileDescription "Obligor installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "The Obligor authors"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be deleted, and must not lose its libraries.
!macro RemoveProgram
  again:
    ClearErrors
    Delete "${WINDOW}"
    Delete "$INSTDIR\obligor.exe"
    IfErrors 0 removed
    MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Obligor is running. Save your work, close it, and retry." /SD IDCANCEL IDRETRY again
    Abort
  removed:
    RMDir /r "$INSTDIR\_internal"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${SOURCE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Obligor.lnk" "${WINDOW}"

  WriteRegStr HKCU "Software\Classes\.obligor" "" "Obligor.Workspace"
  WriteRegStr HKCU "Software\Classes\Obligor.Workspace" "" "Obligor workspace"
  WriteRegStr HKCU "Software\Classes\Obligor.Workspace\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "Software\Classes\Obligor.Workspace\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro AnnounceFileTypes

  WriteRegStr HKCU "${UNINSTALL}" DisplayName "Obligor"
  WriteRegStr HKCU "${UNINSTALL}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" DisplayIcon "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL}" NoRepair 1
SectionEnd

; Workspaces, settings and recovery files stay.
Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Obligor.lnk"
  DeleteRegKey HKCU "Software\Classes\.obligor"
  DeleteRegKey HKCU "Software\Classes\Obligor.Workspace"
  DeleteRegKey HKCU "${UNINSTALL}"
  !insertmacro AnnounceFileTypes
SectionEnd
