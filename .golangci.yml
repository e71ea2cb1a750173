version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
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
    # Imports run one way, as docs/internals.md draws it. The rules go from the bottom up, and spare tests.
    # One that denies "searchd" lets in, of this module, only what it allows.
    depguard:
      rules:
        dictionaries:
          files: ["${base-path}/dictionaries/**", "!$test"]
          list-mode: lax
          deny: [{pkg: searchd, desc: "it lies under all else"}]
        catalog:
          files: ["${base-path}/catalog/**", "!$test"]
          list-mode: lax
          allow: [searchd/dictionaries]
          deny: [{pkg: searchd, desc: "the record knows only the word lists"}]
        text:
          files: ["${base-path}/analyzer/**", "${base-path}/internal/text/**", "!$test"]
          list-mode: lax
          allow: [searchd/analyzer, searchd/dictionaries, searchd/internal/text]
          deny: [{pkg: searchd, desc: "what handles text knows no record"}]
        derive:
          files: ["${base-path}/internal/derive/**", "!$test"]
          list-mode: lax
          allow: [searchd/catalog, searchd/dictionaries, searchd/internal/derive, searchd/internal/text]
          deny: [{pkg: searchd, desc: "what is derived depends on a record and the word lists alone"}]
        metadata:
          files: ["${base-path}/internal/metadata/**", "!$test"]
          list-mode: lax
          allow: [searchd/catalog, searchd/dictionaries, searchd/internal/derive, searchd/internal/metadata, searchd/internal/text]
          deny: [{pkg: searchd, desc: "standards and facets know no file, store or index"}]
        formats:
          files: ["${base-path}/internal/formats/**", "!$test"]
          list-mode: lax
          allow: [searchd/catalog, searchd/dictionaries, searchd/internal/derive, searchd/internal/formats, searchd/internal/metadata, searchd/internal/text]
          deny: [{pkg: searchd, desc: "exports and file formats do not know who reads or asks for them"}]
        store:
          files: ["${base-path}/internal/storage/store/**", "!$test"]
          list-mode: lax
          allow: [searchd/catalog, searchd/dictionaries, searchd/internal/derive, searchd/internal/metadata, searchd/internal/storage/store, searchd/internal/text]
          deny: [{pkg: searchd, desc: "the store does not know who fills or follows it"}]
        ingest:
          files: ["${base-path}/ingest/**", "!$test"]
          list-mode: lax
          allow: [searchd/catalog, searchd/dictionaries, searchd/ingest, searchd/internal/derive, searchd/internal/formats, searchd/internal/metadata, searchd/internal/text]
          deny: [{pkg: searchd, desc: "reading files knows no store or index"}]
        index:
          files: ["${base-path}/index/**", "!$test"]
          list-mode: lax
          allow: [searchd/analyzer, searchd/catalog, searchd/dictionaries, searchd/index, searchd/internal/derive, searchd/internal/metadata, searchd/internal/text]
          deny: [{pkg: searchd, desc: "the index knows no store, request or file"}]
        query:
          files: ["${base-path}/query/**", "!$test"]
          list-mode: lax
          allow: [searchd/analyzer, searchd/catalog, searchd/dictionaries, searchd/index, searchd/internal/derive, searchd/internal/metadata, searchd/internal/text, searchd/query]
          deny: [{pkg: searchd, desc: "searching knows the store only by its own interface"}]
        intake-and-storage:
          files: ["${base-path}/internal/intake/**", "${base-path}/internal/storage/**", "!$test"]
          deny:
            - {pkg: searchd/internal/backoffice, desc: "it lies above; pass in what is needed"}
            - {pkg: searchd/query, desc: "it lies above; pass in what is needed"}
        shared:
          files: ["${base-path}/internal/**", "!$test"]
          deny:
            - {pkg: searchd$, desc: "it lies above; pass in what is needed"}
            - {pkg: searchd/web, desc: "it lies above; pass in what is needed"}
        web:
          files: ["${base-path}/web/**", "!$test", "!${base-path}/web/internal/sitetest/**"]
          deny:
            - {pkg: searchd$, desc: "it lies above; pass in what is needed"}
            - {pkg: searchd/index, desc: "ask package query"}
            - {pkg: searchd/internal/storage/datadir, desc: "the site is given a catalog that is open"}
        protocols:
          files: ["${base-path}/web/internal/{ckan,feeds,linkeddata,oai,ogc,openapi,site}/**", "!$test"]
          deny:
            - {pkg: searchd/web$, desc: "it lies above; pass in what is needed"}
            - {pkg: searchd/web/internal/api, desc: "share it through package site"}
            - {pkg: searchd/web/internal/portal, desc: "share it through package site"}
            - {pkg: searchd/web/internal/staff, desc: "share it through package site"}
        engines:
          files: ["$all", "!$test", "!${base-path}/index/**"]
          deny:
            - {pkg: github.com/blevesearch, desc: "only package index knows an engine"}
            - {pkg: github.com/opensearch-project, desc: "only package index knows an engine"}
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
