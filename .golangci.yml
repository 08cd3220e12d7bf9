version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
  settings:
    depguard:
      rules:
        bbolt:
          files: ["$all", "!**/storage/**"]
          deny:
            - pkg: go.etcd.io/bbolt
              desc: only storage imports bbolt
        viper:
          files: ["$all", "!**/config/**"]
          deny:
            - pkg: github.com/spf13/viper
              desc: only config imports viper
        naive:
          files: ["$all", "!$test"]
          deny:
            - pkg: github.com/ddbd/ddbd/engine/internal/naive
              desc: the oracle of the tests must stay independent of the product
    errcheck:
      # A bufio.Writer keeps its first error, so checking Flush is enough.
      exclude-functions:
        - (*bufio.Writer).Write
        - (*bufio.Writer).WriteByte
        - (*bufio.Writer).WriteString
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
  exclusions:
    # Allows ignoring the errors of Close, Flush, os.Remove and printing. Where a Close
    # decides whether data reached the disk, check it anyway.
    presets: [std-error-handling]

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
