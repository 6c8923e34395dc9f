# Every parameter of the workflow. docs/configuration.md gives the limits and how to override them.
# n_poles is the paper's k, n_steps its N, n_points its s, and order its p.
# Each tau is a number, or hat for the paper's formula.

# Figures 1 (order 1) and 2 (order 3)
tau_choice:
  alpha: [0.3, 0.5, 0.7]
  n_steps: [250, 500, 1000]
  n_poles: [2, 4, 6, 8, 10, 12, 14, 16]

# Figure 3
componentwise:
  alpha: [0.3, 0.5, 0.7]
  n_steps: 400
  n_poles: [6, 9, 12]
  truncation: 16

# Figures 4 to 6
consistency:
  alpha: 0.5
  tau: 0.1
  n_poles: [3, 6, 9, 12, 15]
  min_steps: 10
  max_steps: 10000
  n_samples: 61

# Figure 7: by_k is its left frame, by_order its right
stability:
  tau: 0.1
  n_steps: 250 # read only with tau: hat
  n_angles: 801
  by_k:
    alpha: 0.5
    order: 1
    n_poles: [6, 12]
  by_order:
    alpha: 0.75
    order: [1, 2, 3, 4]
    n_poles: 8

# Figure 8
nigmatullin:
  alpha: [0.3, 0.5, 0.7]
  n_points: 50
  n_steps: 250
  n_poles: [6, 12]

# Figures 9 and 10. The last four numbers are p(x), K_alpha, r and K.
fokker_planck:
  alpha: 0.8
  n_points: 90
  n_steps: 256
  n_poles: 6
  tau: hat # here 24/256, as in the paper
  snapshots: [0.125, 0.5, 1.0]
  drift: -1.0
  diffusion: 1.0
  growth: 0.2
  capacity: 1.0

# The extra figures of the same names
error_bound:
  alpha: 0.5
  n_steps: 400
  n_poles: [6, 12]

recursion:
  alpha: 0.5
  n_steps: 1000
  map_steps: [30, 60, 125, 250, 500, 2000, 4000, 10000] # the map's other values of N
  n_poles: [2, 4, 6, 8, 10, 12, 14, 16, 18, 20]

poles_needed:
  alpha: [0.1, 0.5, 0.9]
  n_steps: [100, 250, 1000, 3000, 10000, 100000, 1000000]

pole_count:
  alpha: [0.3, 0.5, 0.7]
  n_steps: [100, 1000, 10000, 100000, 1000000]
  tol: 1.0e-8
  max_poles: 500

# One job for each combination
atlas:
  alpha: [0.1, 0.5, 0.9]
  n_poles: [6, 12, 24, 36]
  n_steps: [100, 1000, 10000, 100000]
  order: [1, 2, 3, 4, 5, 6]

benchmark:
  time_limit: 90 # seconds for one solve
  repeat_time: 0.5 # a solve is repeated for this many seconds, and the best time kept
  # The test set. A solver gets no more steps once a solve has taken test_set_time seconds.
  tolerances: [1.0e-12, 1.0e-10, 1.0e-8, 1.0e-6, 1.0e-4, 1.0e-2]
  test_set_steps: [30, 120, 480, 1920, 7680, 30720, 122880]
  test_set_time: 0.5
  # Equal numbers of steps, and large systems
  relaxation_steps: [250, 1000, 4000, 16000]
  brusselator_steps: [250, 1000, 4000, 16000]
  fokker_planck_steps: [64, 256, 1024, 4096]
  fokker_planck_points: 90
  large_points: [10000, 100000]
  large_steps: 1000
  large_side: 100
  subdiffusion_steps: [16, 64, 256, 1024]
  subdiffusion_side: 20
  heat_side: 16
  element_sides: [63, 200]
  allen_cahn_side: 128
  # The samples of a recorded input
  fit_samples: 7650
  long_samples: [100000, 1000000]

# The memory and time that the paper's method saves
savings:
  n_points: 10000
  n_steps: [250, 1000, 3000, 8000]

# Your own solvers and problems; see docs/compare.md
compare:
  solvers: [] # Python files
  problems: all # or a list of test problems and Python files
  gauss_jacobi: # the paper's method
    n_poles: 12 # k
    tau: hat # or a number
  tolerances: [1.0e-10, 1.0e-8, 1.0e-6, 1.0e-4, 1.0e-2]
  steps: [30, 120, 480, 1920, 7680, 30720]
  enough_time: 0.5 # a solver gets no harder run once a solve has taken this many seconds
  time_limit: 20 # seconds for one solve
  reference_time_limit: 120 # seconds for the reference of a problem with no exact solution
  repeat_time: 0.5

# Your own rules for the poles; see docs/approximations.md
approximations:
  rules: [] # Python files
  built_in: all # or a list, such as [tau_hat, lower_bound]
  alpha: [0.3, 0.5, 0.7]
  n_steps: [250, 1000, 10000]
  n_poles: [4, 6, 8, 10, 12, 14, 16, 18, 20]
  order: [1]
  fewest: # the fewest poles for an error E of at most tol
    n_steps: [100, 1000, 10000, 100000, 1000000]
    tol: 1.0e-8
    max_poles: 400
  time_limit: 30 # seconds for one call of a rule, and for trying each k of yours at one N

# The look of every figure
style:
  width: auto # or a width in inches, such as 3.4 for one column of a journal
