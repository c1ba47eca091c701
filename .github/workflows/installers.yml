name: Test and build installers

on:
  push:
    branches: [main]
    tags: ['v*']
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - run: .ci/run

  installer:
    strategy:
      fail-fast: false
      matrix:
        # Each is built on its own processor, since npm installs koffi's binary for that one alone.
        os: [ubuntu-24.04, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - run: npm ci
      - run: npm run dist

      - name: Install the deb
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb ./release/*.deb
          echo 'DOSLINE_APP=/opt/Dosline/dosline-app' >> "$GITHUB_ENV"
      - name: Run the NSIS installer
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          Start-Process -Wait (Get-Item release\Dosline-*.exe).FullName -ArgumentList '/S', '/D=C:\Dosline'
          'DOSLINE_APP=C:\Dosline\Dosline.exe' >> $env:GITHUB_ENV
      - name: Copy the app out of the dmg
        if: runner.os == 'macOS'
        run: |
          hdiutil attach release/*.dmg -mountpoint "$RUNNER_TEMP/dmg"
          ditto "$RUNNER_TEMP/dmg/Dosline.app" "$RUNNER_TEMP/Dosline.app"
          echo "DOSLINE_APP=$RUNNER_TEMP/Dosline.app/Contents/MacOS/Dosline" >> "$GITHUB_ENV"

      - name: Smoke-test the installed app
        run: ${{ runner.os == 'Linux' && 'xvfb-run -a' || '' }} npx vitest run test/electron-smoke.test.ts

      - uses: actions/upload-artifact@v4
        with:
          name: dosline-${{ runner.os }}-${{ runner.arch }}
          if-no-files-found: error
          path: |
            release/*.exe
            release/*.dmg
            release/*.AppImage
            release/*.deb
