# Biwer et al. (2017): windows of 15 to 25 minutes, with both of the paper's distances.
notebook: 02
main_path: true
sweep:
  window: 15..25
  metric: [modified_hausdorff, wasserstein]
