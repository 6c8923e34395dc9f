# The dependencies of the package and its tests at the versions of requirements.lock, for conda users.
name: paper-repro
channels:
  - conda-forge
dependencies:
  # Each names its channel, because conda 26.7 takes "nodefaults" for the name of one.
  - conda-forge::python=3.13
  - conda-forge::pip
  - pip:
      - jinja2==3.1.6
      - latex2mathml==3.81.1
      - matplotlib==3.11.2
      - mpmath==1.4.1
      - numpy==2.5.5
      - pillow==13.0.0
      - psutil==7.2.2
      - pydantic==2.14.4
      - pygments==2.21.0
      - pymittagleffler==0.3.0; platform_machine == 'aarch64' or platform_machine == 'arm64' or platform_machine == 'AMD64' or (platform_machine == 'x86_64' and sys_platform == 'linux')
      - pyyaml==6.0.5
      - scipy==1.18.1
      - snakemake==9.27.2
      - snakemake-interface-logger-plugins==2.1.0
      - tqdm==4.70.2
      # For the tests
      - hatchling==1.33.0
      - pandas==3.1.2
      - pytest==9.2.0
      - pytest-xdist==3.9.0
      - scikit-fem==12.0.2
      - snakemake-executor-plugin-cluster-generic==1.0.9
