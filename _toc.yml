format: jb-book
root: book/index
parts:
  - caption: The paper
    chapters:
      - file: book/model
      - file: book/three-regimes
      - file: book/master-equation
        title: The master equation
      - file: book/early
      - file: book/intermediate
      - file: book/late
      - file: book/ratios
      - file: book/limits
      - file: book/stability
      - file: book/report
  - caption: Beyond the paper
    chapters:
      - file: book/queue
      - file: book/drift
      - file: book/beyond-mean-field
      - file: book/fluctuations
      - file: book/more-people
      - file: book/homophily
      - file: book/epidemics
      - file: book/laboratory
      - file: book/summary
  - caption: Reference
    chapters:
      - file: book/own-network
      - file: book/research-runs
      - file: book/engine
      - file: book/api
      - file: book/notation
      - file: book/bibliography
      - file: book/contributing
