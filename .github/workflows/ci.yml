name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - name: Lint, type-check, check the proofs and test
        run: bash .ci/run
      - name: Solve and certify from the wheel, outside the checkout
        run: |
          python -m venv "$RUNNER_TEMP/user"
          "$RUNNER_TEMP/user/bin/pip" install -q .
          cd "$RUNNER_TEMP"
          user/bin/qdl generate tc_path 5 | user/bin/qdl certify - --check
          examples="$GITHUB_WORKSPACE/examples"
          bag=("$examples/knapsack.lp" --facts "$examples/items")
          user/bin/qdl solve "${bag[@]}" --json > report.json
          user/bin/qdl certify "${bag[@]}" --checker compiled
          user/bin/qdl certify "${bag[@]}" --answer report.json
