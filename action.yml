name: Set up Scoria
description: Makes Scoria, a Vulkan driver that renders on the CPU, the only driver for the rest of the job.
inputs:
  tarball:
    description: >-
      The path of a Scoria tarball, or on Windows of the zip file. Without it, a Linux runner builds this revision in
      Docker, once, and caches it.
    default: ""
outputs:
  manifest:
    description: The path of the driver's manifest.
    value: ${{ steps.install.outputs.manifest }}
runs:
  using: composite
  steps:
    - id: source
      if: inputs.tarball == '' && runner.os != 'Windows'
      shell: bash
      run: '"$GITHUB_ACTION_PATH/packaging/action.sh" key'
    - id: cache
      if: inputs.tarball == '' && runner.os != 'Windows'
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/scoria-packages
        key: ${{ steps.source.outputs.key }}
    - if: inputs.tarball == '' && runner.os != 'Windows' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: docker build --target packages --output "$RUNNER_TEMP/scoria-packages" "$GITHUB_ACTION_PATH"
    # Saved now, so that a job whose tests fail does not lose the build.
    - if: inputs.tarball == '' && runner.os != 'Windows' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/scoria-packages
        key: ${{ steps.source.outputs.key }}
    - id: install
      shell: bash
      env:
        TARBALL: ${{ inputs.tarball }}
      run: '"$GITHUB_ACTION_PATH/packaging/action.sh" install "$TARBALL"'
