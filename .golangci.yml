version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - gocritic
    - gosec
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    errcheck:
      exclude-functions:
        # Messages to a terminal, and closing what was only read.
        - fmt.Fprintf
        - fmt.Fprintln
        - (*database/sql.Rows).Close
        - (*github.com/blevesearch/bleve/v2/index/scorch.IndexSnapshot).Close
        - (*github.com/gofrs/flock.Flock).Close
        - (io.ReadCloser).Close
        - (net.Listener).Close
    gosec:
      excludes:
        - G104 # errcheck does this
        - G115 # document numbers and packed counts are narrowed on purpose
        - G304 # reading the files that the operator names is the job
        - G703 # the same, by taint analysis; no path comes from a request
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      - path: _test\.go
        text: "G404" # seeded tests need math/rand
      - path: e2e/
        text: "G204" # running programs is what these tests do
      - path: _test\.go
        source: "^\\s*defer " # clean-up in examples
        linters: [errcheck]

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
