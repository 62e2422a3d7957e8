version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, forbidigo, gocritic, misspell, revive, unconvert]
  settings:
    depguard:
      # Imports point down the layers of docs/architecture.md. Tests may reach upwards.
      rules:
        foundations:
          list-mode: lax
          allow:
            - github.com/manychain/manychain/internal/numeric
            - github.com/manychain/manychain/internal/text
            - github.com/manychain/manychain/internal/machine
            - github.com/manychain/manychain/internal/version
            - github.com/manychain/manychain/internal/findings
          files: ["**/internal/numeric/**", "**/internal/text/**", "**/internal/machine/**", "**/internal/store/**", "**/internal/datasets/**", "**/internal/version/**", "**/internal/findings/**", "**/internal/prepare/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain, desc: only summary and testkit may import a public package}
        chains:
          list-mode: lax
          allow:
            - github.com/manychain/manychain/chains
            - github.com/manychain/manychain/internal
          files: ["${config-path}/chains/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain, desc: chains is the lowest public package}
        diag:
          list-mode: lax
          allow:
            - github.com/manychain/manychain/chains
            - github.com/manychain/manychain/diag
            - github.com/manychain/manychain/internal
          files: ["${config-path}/diag/**", "**/internal/summary/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain, desc: diagnostics are functions of draws}
        engine:
          files: ["${config-path}/engine/**", "**/internal/testkit/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/models, desc: the engine knows no model}
            - {pkg: github.com/manychain/manychain/bench, desc: the engine knows no model}
        models:
          files: ["${config-path}/models/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/bench, desc: benchmarks stand above the models}
        commands:
          files: ["**/cmd/manychain/internal/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/cmd/manychain/internal/runcmd, desc: no group of commands imports another}
            - {pkg: github.com/manychain/manychain/cmd/manychain/internal/drawscmd, desc: no group of commands imports another}
            - {pkg: github.com/manychain/manychain/cmd/manychain/internal/seriescmd, desc: no group of commands imports another}
            - {pkg: github.com/manychain/manychain/cmd/manychain/internal/benchcmd, desc: no group of commands imports another}
        below-results:
          files: ["**/cmd/manychain/internal/**", "!**/cmd/manychain/internal/*cmd/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/cmd/manychain/internal/results, desc: only the commands import results}
        below-cli:
          files: ["**/cmd/manychain/internal/**", "!**/cmd/manychain/internal/*cmd/**", "!**/internal/results/**", "!**/internal/cli/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/cmd/manychain/internal/cli, desc: flags and the terminal belong to the commands}
            - {pkg: github.com/spf13, desc: flags and the terminal belong to the commands}
        stan-syntax:
          files: ["**/stan/internal/syntax/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/models/stan/internal/types, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/lower, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/optimize, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/autodiff, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vectorize, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vm, desc: a stage imports no later stage}
        stan-types:
          files: ["**/stan/internal/types/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/models/stan/internal/lower, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/optimize, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/autodiff, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vectorize, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vm, desc: a stage imports no later stage}
        stan-lower:
          files: ["**/stan/internal/lower/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/models/stan/internal/optimize, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/autodiff, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vectorize, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vm, desc: a stage imports no later stage}
        stan-optimize:
          files: ["**/stan/internal/optimize/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/models/stan/internal/autodiff, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vectorize, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vm, desc: a stage imports no later stage}
        stan-autodiff:
          files: ["**/stan/internal/autodiff/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/models/stan/internal/vectorize, desc: a stage imports no later stage}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vm, desc: a stage imports no later stage}
        stan-vectorize:
          files: ["**/stan/internal/vectorize/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/models/stan/internal/vm, desc: a stage imports no later stage}
        stan-foundations:
          files: ["**/stan/internal/ir/**", "**/stan/internal/builtin/**", "**/stan/internal/kernels/**", "**/stan/internal/value/**", "**/stan/internal/transform/**", "**/stan/internal/linalg/**", "**/stan/internal/special/**", "**/stan/internal/solver/**", "!$test"]
          deny:
            - {pkg: github.com/manychain/manychain/models/stan/internal/lower, desc: the stages stand on this package}
            - {pkg: github.com/manychain/manychain/models/stan/internal/optimize, desc: the stages stand on this package}
            - {pkg: github.com/manychain/manychain/models/stan/internal/autodiff, desc: the stages stand on this package}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vectorize, desc: the stages stand on this package}
            - {pkg: github.com/manychain/manychain/models/stan/internal/vm, desc: the stages stand on this package}
    forbidigo:
      forbid:
        - pattern: ^math\.(Exp|Pow|Gamma|Erfc|Sinh|Cosh|Tanh)$
          msg: its bits depend on the processor, so draws must use internal/numeric/elementary
    errcheck:
      # A terminal that cannot be written to cannot be told so either.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
  exclusions:
    rules:
      - linters: [forbidigo]
        path-except: ^(engine|models/(ar1noise|density|internal|mixar|mixture|stan))/
      - linters: [forbidigo]
        path: (_test\.go$|test/|^engine/calibrate/)
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
