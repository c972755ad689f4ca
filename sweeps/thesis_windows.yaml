# Karan (2022), Table 4.1: windows against subwindows, on WESAD.
notebook: 05
main_path: true
set: {model: SVC, windows_s: [60]}
sweep:
  window_s: [10, 20, 30, 60, 120]
  subwindow_s: [3, 4, 5]
