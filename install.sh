#!/bin/sh
# Builds the allot tool for this platform and installs it for this user. Needs the .NET 10 SDK.
set -eu
cd "$(dirname "$0")"
if ! dotnet --version > /dev/null 2>&1; then
  echo "install.sh builds Allot, which needs the .NET 10 SDK, and that was not found. Install it from https://dot.net," >&2
  echo "or install a released wheel with pip, or unpack a released archive. Neither needs .NET." >&2
  exit 1
fi
dotnet pack src/Allot.Cli -c Release -o artifacts/install -v quiet

# The same version may be installed already, from an earlier build.
dotnet tool uninstall --global Allot.Tool > /dev/null 2>&1 || true
dotnet tool install --global Allot.Tool --source artifacts/install
