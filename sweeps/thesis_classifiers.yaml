# Karan (2022), section 4.2.4: each classifier on every row of Tables 5.1 and 5.2. Name 06 for DriveDB.
notebook: 05
main_path: true
set: {windows_s: [60]}
sweep:
  model: [SVC, LDA, RF, AB]
