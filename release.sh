#!/usr/bin/env bash
# Builds a release into artifacts/release: a wheel and an archive for each platform, and the NuGet packages.
# Name platforms, as in 'release.sh linux-x64', to build only those. It needs the .NET 10 SDK, and Python with 'build'.
set -euo pipefail
cd "$(dirname "$0")"
runtimes=(linux-x64 linux-arm64 osx-x64 osx-arm64 win-x64)
[ $# = 0 ] || runtimes=("$@")
python=${PYTHON:-python3}
version=$(dotnet msbuild src/Allot -getProperty:Version)
release=$PWD/artifacts/release
rm -rf "$release"

for runtime in "${runtimes[@]}"; do
  ALLOT_RUNTIME=$runtime "$python" -m build --wheel --outdir "$release" python

  # The archive holds the very tool that the wheel does.
  name=allot-$version-$runtime
  mv python/build/lib*/allot/_bin "$release/$name"
  format=gztar
  [[ $runtime != win-* ]] || format=zip
  (cd "$release" && "$python" -c "import shutil; shutil.make_archive('$name', '$format', base_dir='$name')")
  rm -r "${release:?}/$name"
done

pack() { dotnet pack --configuration Release --output "$release" --artifacts-path artifacts/pack --verbosity quiet "$@"; }
for library in Allot Allot.Data Allot.Running Allot.Rounding; do
  pack "src/$library"
done

# The tool has a package for each platform, and one that points to them. Each platform needs its own output folder.
pack src/Allot.Cli -p:UseCurrentRuntimeIdentifier=false -p:AppendRuntimeIdentifierToOutputPath=true \
  "-p:RuntimeIdentifiers=\"$(IFS=';' && echo "${runtimes[*]}")\""

# The SDK says nothing when it leaves a platform out.
for package in Allot.Tool "${runtimes[@]/#/Allot.Tool.}"; do
  if [ ! -f "$release/$package.$version.nupkg" ]; then
    echo "The package $package was not built." >&2
    exit 1
  fi
done
ls -l "$release"
