# Settings are merged in this order, later over earlier:
#   1. defaults, below
#   2. the study's entry under studies
#   3. any setting at the top level of a --configfile, or given as --config KEY=VALUE
# docs/configuration.md has examples.

# For all studies
mirror: null                # A folder or URL laid out as `<data set>/1.0.0/…`. The public sources
                            # are then never contacted. A folder is read in place
results: results            # The folder for results. A run replaces its study's results there, and
                            # another folder keeps both. Downloads stay shared
default_studies:            # The studies that run when none is named
  [motor_s003, motor_s010, motor_s003_shifted, motor_s010_shifted, arithmetic, dmc, synchrony]

defaults:
  # Records
  title: null               # Heading of the report; null for the study's name
  paper: null               # The file in `resources/papers` whose claims are checked
  dataset: files            # `eegmmidb`, `eegmat`, `simulated`, or `files` for your own; see
                            # docs/own-recordings.md
  recordings: null          # For `files`: a folder, one file, or a sample sheet
  sessions_as_conditions: false  # For BIDS names: contrast sessions instead of averaging them
  condition_entities: task  # For BIDS names: the parts that name a condition, such as `task,acq`
  subjects: all             # `S001,S015`, `1-20`, `3` or `all`
  runs: all                 # `3,4`, `3-14` or `all`. In eegmat, 1 is before and 2 during the task
  group_column: group       # The column of the sheet or `participants.tsv` that holds the groups
  covariates: null          # Columns of that table to adjust for, such as `age,sex`; see
                            # docs/own-recordings.md#groups
  scores: null              # Columns of numbers in that table to relate the measures to, adjusted
                            # for `covariates`; see docs/effects.md#designs
  channels: all             # Labels, 1-based positions in the file, or `all` for every EEG channel
  exclude_channels: null    # Labels to leave out of `channels`
  unit: null                # The unit of channels whose file gives none, such as `uV`
  force_unit: null          # The unit of all EEG channels, whatever their file says; see
                            # docs/formats.md#what-is-doubted
  rate: null                # In Hz, of a text recording without a time column
  references: null          # Reference channels of Δlog F and ρ; null for the first channel. One
                            # that is not among the channels is added, with a note. If you change
                            # `channels` but not `references`, those outside the new channels are
                            # dropped
  crop: null                # Seconds to use, such as `10-130`
  exclude_events: null      # Event types whose time is left out. Null for those that start with
                            # `BAD`, and `none` for none; see docs/artefacts.md#stretches
  split_events: null        # Event types that each become a condition, such as `T0,T1,T2`
  epoch_seconds: null       # The length of a row of a hypnogram that has no onsets, such as 30
  events_until_next: false  # Let a marker without a duration last until the next
  samples: null             # Use at most this many of what is left, from the start
  allow_truncated: false    # Use the whole part of a file that was cut short
  keep_inner_padding: false # Trim only the last constant run from a record's end, as the arithmetic
                            # paper does. That leaves a second of zeros in each eegmat record
  skip_bad_records: false   # Leave a bad record out, with its reason, instead of stopping

  # Cleaning and preprocessing, in this order
  bad_channels: flag        # Or `drop` those that `quality.csv` flags, or `keep`, which also gives
                            # DMCx² for bridged electrodes; see docs/artefacts.md#quality
  eyes: keep                # Or `ica`, or `mask`; see docs/artefacts.md#eye-movement
  transients: flag          # Or `mask`, which leaves brief bursts out; see
                            # docs/artefacts.md#transients
  average_reference: false  # Subtract the mean of the analysed channels
  laplacian: false          # Take the surface Laplacian instead, in µV/cm²; see
                            # docs/methods.md#surface-laplacian
  notch: null               # In Hz, such as 50
  bandpass: null            # In Hz, as `[8, 13]` or `8-13`
  envelope: false           # Analyse the amplitude envelope. It needs `bandpass`, and excludes
                            # `synchrony` and `band_dfa`

  # Fluctuation and cross-correlation
  fluctuation: true         # Compute F_DFA, α, crossovers and Δlog F
  cross_correlation: true   # Compute ρDCCA, partial ρ and DMCx²
  boxes: disjoint           # Or `sliding`
  rho_boxes: null           # Other boxes for ρDCCA and DMCx²; null for the same
  divide_by_n: false        # Divide a sliding box's n + 1 squared residuals by n, as the arithmetic
                            # paper does. F grows by sqrt((n + 1)/n), which lowers α at short
                            # scales. Nothing else changes
  order: 1                  # Degree of the polynomial removed from each box, 1 to 3
  scales: null              # Box sizes in samples; null for the papers' grid
  max_scale: null           # The largest scale. A quarter of the record is never exceeded
  fit_ranges: null          # Ranges for α, such as `[[4, 60], [61, 1130]]`, ends included; null for
                            # all scales. With `envelope`, it is 10 / bandwidth to 30 s unless you
                            # set it yourself
  fit_unit: samples         # Their unit: `samples` or `seconds`
  surrogates: 0             # 19 or more adds a 5 % band for ρ and DMCx². Each costs one more ρDCCA;
                            # 99 is usual
  seed: 0                   # Of surrogates, tests and ICA
  curve_tables: null        # Write each record's curves as CSV. Null means yes, unless the study
                            # names over 20,000 records × channels

  # Cohort statistics
  cohort: false             # Compute cohort means and contrasts; null for yes if there are several
                            # conditions or groups. Repeats get their means and reliability in any
                            # case
  pool_by: seconds          # Match records of different rates by `seconds` or by `n`
  contrasts: null           # `[[imagined, real]]` tests the first minus the second. Each name is a
                            # condition, or a word that several conditions share, or a group. A list
                            # is averaged, as in `[[[T1, T2], T0]]`. Null tests every pair, the
                            # later minus the earlier, and `[]` none
  regions: null             # Means to test besides the head's: `lobes`, or names with their channels,
                            # such as `{front: [F3, F4]}`; see docs/effects.md#regions
  permutations: 9999        # How many random draws each test makes. With few subjects, every
                            # possible flip of signs is used instead
  matrix_seconds: [0.1, 1]  # Scales of the ρ matrices, the scalp maps and the effects on curves;
                            # the nearest computed ones are used

  # Robustness
  robustness: false         # Run the study under other settings too, and say which effects and
                            # verdicts survive: `true` for the usual variants, or your own, such as
                            # `{no hum: {notch: 50}}`; see docs/robustness.md

  # Spectrum
  spectrum: false           # Compute band power and the spectral slope, and adjust each effect on α
                            # for alpha power. It does nothing with `envelope`; see
                            # docs/methods.md#spectrum

  # Wavelet synchrony
  synchrony: false          # Compute τ(t) and T(τ, t)
  bands: [[2, 4], [4, 8], [9, 12], [12, 20], [20, 30]]  # In Hz; also as `4-8,9-12`
  window_cycles: 8          # Length of the averaging window
  step_seconds: 0.1         # Time between values of τ, rounded to whole samples
  bins: 10                  # The number of equal bins of τ in T(τ, t)
  event_types: all          # Or a list, such as `T1,T2`
  event_seconds: null       # One length for every event; null for its own duration
  pairs: null               # Pairs for the time-resolved tables and figures, such as `[[C3, C4]]`;
                            # null for the first two channels. The arrays hold every pair

  # Envelope DFA
  band_dfa: false           # Compute α of the amplitude envelope in each band; see
                            # docs/methods.md#envelope-dfa
  dfa_bands: [[1, 4], [4, 8], [8, 13], [13, 30], [30, 45]]  # Its bands, in Hz
  envelope_convention: butterworth  # Or `hardstone`, to compare with the literature
  envelope_fit: null        # The scales that it is fitted over, in seconds, such as `2-10`; null
                            # for what the band and the record allow

  # Multifractal DFA
  multifractal: false       # Compute Fq(n), h(q), the singularity spectrum and its width, with
                            # `order`; see docs/methods.md#multifractal-dfa
  multifractal_q: [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5]  # The powers q, three or more
  multifractal_seconds: [0.1, 8]  # The scales that h(q) is fitted over

  # Eye movement
  eye_effects: false        # Compute F and DMCx² as recorded, after ICA and with blinks masked

  # Figures
  figures:                  # Each is drawn if the study computes what it shows; see
                            # docs/configuration.md#figures
    - {kind: effect, limit: 10}
    - {kind: robustness}
    - {kind: curves, limit: 6}
    - {kind: cross_correlation, limit: 6}
    - {kind: crossovers, limit: 6}
    - {kind: cohort_curves}
    - {kind: group_curves}
    - {kind: scalp_maps}
    - {kind: rho_matrices}
    - {kind: contrast, limit: 10}
    - {kind: tau_time, limit: 6}
    - {kind: tau_distribution, limit: 6}
    - {kind: tau_first_last, limit: 6}
    - {kind: tau_network, limit: 6}
    - {kind: frontal_excess}
    - {kind: eye_maps}
    - {kind: eye_dmc}

studies:
  motor_s003: &motor
    title: Fluctuation amplitude in real and imagined movement, after the paper on S003
    paper: motor_s003
    dataset: eegmmidb
    subjects: S003
    runs: 3-6
    channels: [11, 22, 24, 32, 37, 43, 44, 49, 54, 61, 63, 64]
    references: [32, 37]
    figures:
      - {kind: steps, paper: 1, channels: [32, 37]}
      - {kind: run_pairs, paper: 2-3}

  motor_s010:
    <<: *motor
    title: Fluctuation amplitude in real and imagined movement, after the paper on S010
    paper: motor_s010
    subjects: S010
    figures:
      - {kind: steps, paper: 1, channels: [22, 32]}
      - {kind: delta_log_f, paper: 2-9}

  motor_s003_shifted: &shifted
    <<: *motor
    title: The paper on S003, with every channel read one position lower (inferred)
    paper: motor_s003_shifted
    channels: [10, 21, 23, 31, 36, 42, 43, 48, 53, 60, 62, 63]
    references: [31, 36]
    figures:
      - {kind: steps, paper: 1, channels: [31, 36]}
      - {kind: run_pairs, paper: 2-3}

  motor_s010_shifted:
    <<: *shifted
    title: The paper on S010, with every channel read one position lower (inferred)
    paper: motor_s010_shifted
    subjects: S010
    figures:
      - {kind: steps, paper: 1, channels: [21, 31]}
      - {kind: delta_log_f, paper: 2-9}

  arithmetic:
    title: Fluctuation before and during mental arithmetic
    paper: arithmetic
    dataset: eegmat
    subjects: 0-3,5
    channels: [2, 7, 9, 16, 18]
    references: [2]
    samples: 65536
    keep_inner_padding: true
    boxes: sliding
    divide_by_n: true
    fit_ranges: [[4, 60], [61, 1130]]
    cohort: true
    contrasts: []
    figures:
      - {kind: signals, paper: 1-2}
      - {kind: fluctuation_by_subject, paper: 3-4}
      - {kind: delta_by_subject, paper: 5-6}
      - {kind: delta_mean, paper: 7}
      - {kind: published_exponents}

  dmc: &dmc
    title: DMCx² of four channels in real and imagined movement
    paper: dmc
    dataset: eegmmidb
    subjects: S014,S036,S039,S078,S099
    runs: 3-14
    channels: [F3, F6, P3, P6]
    references: [F3, F6, P3, P6]
    samples: 15741          # the authors take 15,742 but leave out the last box
    boxes: sliding
    max_scale: 1570
    bad_channels: keep      # as the paper does, although some electrodes are bridged
    figures:
      - {kind: dmc_subject, paper: 1-5}

  synchrony:
    title: Time-resolved wavelet synchrony
    paper: synchrony
    dataset: eegmmidb
    subjects: S001
    runs: 3,7,11
    fluctuation: false
    cross_correlation: false
    synchrony: true
    pairs: [[C3, C4]]

  dmc_all:
    <<: *dmc
    title: DMCx² of four channels, pooled over subjects
    subjects: 1-105,107-109  # the paper leaves out S106 for its short run
    skip_bad_records: true
    fluctuation: false
    pool_by: n              # as the paper does, although three subjects are 128 Hz
    figures:
      - {kind: dmc_global, paper: 6, statistic: mean}
      - {kind: dmc_global, paper: 7, statistic: median}
      - {kind: dmc_global, paper: 8, statistic: std_pop}
      - {kind: dmc_mse}
      - {kind: dmc_difference}
      - {kind: dmc_pattern}

  motor_all: &cohort
    title: Real and imagined movement across subjects and channels
    paper: motor_all
    dataset: eegmmidb
    runs: 3-14
    references: [F3, F6]
    rho_boxes: sliding      # F as in the motor papers, ρ as in the DMC paper
    fit_ranges: [[0.04, 0.4], [0.4, 8]]
    fit_unit: seconds
    skip_bad_records: true
    cohort: true
    contrasts: [[imagined, real]]
    spectrum: true
    figures:
      - {kind: effect}
      - {kind: robustness}
      - {kind: robust_claims}
      - {kind: claims_by_subject}
      - {kind: cohort_delta}
      - {kind: channel_ranks}
      - {kind: cohort_curves, channels: [Fp1, C3, Pz, O1]}
      - {kind: group_curves, channels: [Fp1, C3, Pz, O1]}
      - {kind: scalp_maps}
      - {kind: rho_matrices}
      - {kind: contrast}

  arithmetic_all:
    <<: *cohort
    title: Rest and mental arithmetic across subjects and channels
    paper: arithmetic_all
    dataset: eegmat
    runs: all
    references: [Cz]
    samples: 30000          # 60 s of each, since the bias of DMCx² depends on the length
    boxes: sliding
    fit_ranges: [[4, 60], [61, 1130]]
    fit_unit: samples
    contrasts: [[during, before]]

  motor_eyes: &eyes
    title: The frontal findings with and without eye movement
    paper: motor_eyes
    dataset: eegmmidb
    runs: 3-14
    skip_bad_records: true
    fluctuation: false
    cross_correlation: false
    eye_effects: true

  custom:
    title: Your recordings
    skip_bad_records: true
    rho_boxes: sliding
    fit_ranges: [[0.04, 0.4], [0.4, 8]]
    fit_unit: seconds
    spectrum: true
    cohort: null

  demo:
    title: Demonstration on simulated recordings
    paper: demo
    dataset: simulated
    subjects: 1-6
    runs: 3-6
    channels: [Fz, F3, F6, P3, P6, Fp1, Fp2, C3, Cz, C4, T9, Oz]
    references: [F3]
    boxes: sliding
    fit_ranges: [[25, 500]]
    surrogates: 19
    cohort: true
    contrasts: [[imagined, real]]
    synchrony: true
    bands: [[4, 8], [9, 12], [20, 30]]
    event_types: [T1, T2]
    pairs: [[C3, C4]]
    band_dfa: true
    dfa_bands: [[8, 13], [13, 30], [30, 45]]
    multifractal: true
    spectrum: true
    figures:
      - {kind: effect}
      - {kind: steps, channels: [F3, F6], limit: 1}
      - {kind: signals, channels: [F3, F6, P3, P6], limit: 1}
      - {kind: curves, limit: 1}
      - {kind: run_pairs, limit: 1}
      - {kind: delta_log_f, limit: 1}
      - {kind: fluctuation_by_subject, limit: 1}
      - {kind: delta_by_subject, limit: 1}
      - {kind: delta_mean}
      - {kind: published_exponents}
      - {kind: crossovers, limit: 1}
      - {kind: cross_correlation, channels: [Fz, C3, P6], limit: 1}
      - {kind: dmc_subject, channels: [F3, F6, P3, P6], limit: 1}
      - {kind: dmc_global, channels: [F3, F6, P3, P6]}
      - {kind: dmc_mse, limit: 1}
      - {kind: dmc_difference, channels: [F3, F6, P3, P6]}
      - {kind: dmc_pattern}
      - {kind: cohort_curves, channels: [Fp1, Fz, P3]}
      - {kind: scalp_maps}
      - {kind: rho_matrices}
      - {kind: contrast}
      - {kind: tau_time, limit: 1}
      - {kind: tau_distribution, limit: 1}
      - {kind: tau_first_last, limit: 1}
      - {kind: tau_network, limit: 1}

  demo_eyes:
    <<: *eyes
    title: Eye movement, on simulated recordings with blinks
    dataset: simulated
    subjects: 100-102
    runs: 3
