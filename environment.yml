# For a GPU node, from this folder: conda env create -f environment.yml
# Without a GPU, leave out cupy and cuda-version.
name: megafloat
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cxx-compiler
  - cupy>=14
  - cuda-version=12.9  # at most what nvidia-smi shows
  - distributed
  - dask-jobqueue
  - pip
  - pip:
      - -e .
