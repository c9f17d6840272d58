name: netdyn
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      # What the paper rests on. `make lock` keeps these equal to pins.txt, which pins the rest.
      - numpy==2.3.5 ; platform_machine == 'x86_64' and sys_platform == 'darwin'
      - numpy==2.4.6 ; platform_machine != 'x86_64' or sys_platform != 'darwin'
      - scipy==1.17.1
      - numba==0.62.1 ; platform_machine == 'x86_64' and sys_platform == 'darwin'
      - numba==0.68.1 ; platform_machine != 'x86_64' or sys_platform != 'darwin'
      - matplotlib==3.11.2
      - jupyter-book==1.0.4.post1
      - ipywidgets==8.1.9
      - nbval==0.11.0
      # Binder's own version would conflict with the pinned JupyterLab.
      - notebook==7.7.0
      - -c pins.txt
      - -e .[notebooks]
