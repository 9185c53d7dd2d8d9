# Do not change this file: --hint and --verify need it.
version: 1
seed: "released"
