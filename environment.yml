name: ecoepi
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - ipywidgets>=8.1
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0
  - pillow>=10
  - python-flint>=0.8
  - scipy>=1.14
  - sympy>=1.14
  - tqdm>=4.66
  - z3-solver>=4.13
  - jupyterlab>=4.2
  - jupytext>=1.16
