# Yan et al. (2020), Table 2: one delay at a time.
notebook: 04
main_path: true
sweep:
  delays: [[4], [5], [6], [7], [8]]
