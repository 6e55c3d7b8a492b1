# The follow-up of the phase II trial. It gives no window for the visit at 6 weeks or the yearly ones: those are ours.
calendar:
  - id: recovery
    title: Visit for acute toxicity
    visit: true
    optional: true   # recommended, where the later ones are required
    when: [{after: treatment_end, at: 6 weeks, window: 2 weeks}]
  - id: follow_up
    title: Follow-up visit
    visit: true
    includes: [History, Physical examination, Chest X-ray]
    when:
      - {after: treatment_end, at: 3 months, window: 1 month, every: 3 months, until: 2 years}
      - {after: treatment_end, at: 30 months, window: 1 month, every: 6 months, until: 5 years}
      - {after: treatment_end, at: 6 years, window: 1 month, every: 1 year}
  - id: lung_function
    title: Pulmonary function test   # the second and fourth visits, then yearly for two years
    when:
      - {before: treatment_start, within: 3 months}
      - {after: treatment_end, at: 3 months, window: 1 month}
      - {after: treatment_end, at: 9 months, window: 1 month, every: 1 year, until: 33 months}
  - id: ct
    title: Chest CT
    only_if: no PET/CT is done at this visit
    when:
      - {after: treatment_end, at: 3 months, window: 1 month, every: 3 months, until: 2 years}
      - {after: treatment_end, at: 30 months, window: 1 month, every: 6 months, until: 5 years}
      - {after: treatment_end, at: 6 years, window: 1 month, every: 1 year}
  - id: pet
    title: PET scan
    only_if: there is no distant metastasis
    when: [{after: treatment_end, opens: 2 months, closes: 6 months}]
  - id: late_pet
    title: Second PET scan
    optional: true
    when: [{after: treatment_end, opens: 12 months, closes: 24 months}]
