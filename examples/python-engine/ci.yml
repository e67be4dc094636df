# A GitHub Actions job: save it as .github/workflows/rules.yml.
# Set the repository variable MATCHPROOF to your clone's address, as git+https://HOST/PATH@COMMIT.
name: rules
on: [push, pull_request]
jobs:
  rules:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install pytest "${{ vars.MATCHPROOF }}"
      - run: pytest --matchproof-shipped --junitxml=junit.xml
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: findings
          path: matchproof-findings
