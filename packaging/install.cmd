@echo off
rem Installs the release of pack that contains this script.
rem Usage: install.cmd [--prefix FOLDER]     FOLDER defaults to %LOCALAPPDATA%\Programs\pack.
setlocal
set "prefix=%LOCALAPPDATA%\Programs\pack"
if "%~1"=="" goto install
if not "%~1"=="--prefix" goto usage
if "%~2"=="" goto usage
rem An installer runs in a temporary directory, but a relative path starts from the user's directory.
if defined USER_PWD cd /d "%USER_PWD%"
set "prefix=%~f2"

:install
xcopy "%~dp0*" "%prefix%\" /e /i /q /y >nul
if errorlevel 1 exit /b 1
del "%prefix%\install.cmd"
echo installed "%prefix%\pack.exe"; add its folder to your Path
exit /b 0

:usage
echo usage: install.cmd [--prefix FOLDER] 1>&2
exit /b 2
