# Sections 11.1 and 12.1 of the phase III trial. It gives no window around a visit or a form "at" a time: those are ours.
# "Treatment" ends with the last of the radiotherapy and the chemotherapy. What is only as indicated is left out.
forms:
  - id: blood
    title: Research blood sample
    consent: specimens
    fields: [{id: code, label: Code on the label, kind: text}]
consents:
  - {id: trial, title: Consent to take part, version: "1"}
  - {id: specimens, title: Consent to specimens, version: "1", optional: true}
simulation: {treatment: 7 weeks}
calendar:
  # 11.1
  - id: work_up
    title: Pre-treatment work-up
    includes: [History and examination, Performance status and weight, Endoscopy and biopsy, Tumour assessment, Dental review]
    when: [{before: treatment_start, within: 8 weeks}]
  - id: entry_labs
    title: Chemistry and creatinine clearance
    when: [{before: enrolled, within: 30 days}]
  - id: pregnancy
    title: Pregnancy test
    only_if: the patient could conceive
    when: [{before: enrolled, within: 30 days}]
  - id: panendoscopy
    title: Panendoscopy
    optional: true
    when: [{before: treatment_start, within: 8 weeks}]
  - id: blood
    title: Research blood sample
    form: blood
    when: [{before: treatment_start, within: 30 days}]
  - id: visit
    title: Clinic visit
    visit: true
    includes: [History and examination, Performance status and weight, Tumour assessment]
    when:
      - {after: treatment_start, at: 1 week, window: 3 days, every: 1 week, until: treatment_end}
      - {after: treatment_end, opens: 6 weeks, closes: 8 weeks}
      - {after: treatment_end, at: 3 months, window: 2 weeks, every: 3 months, until: 2 years}
      - {after: treatment_end, at: 30 months, window: 1 month, every: 6 months, until: 5 years}
      - {after: treatment_end, at: 6 years, window: 1 month, every: 1 year}
  - id: blood_count
    title: Blood count
    when:
      - {before: enrolled, within: 30 days}
      - {after: treatment_start, at: 1 week, window: 3 days, every: 1 week, until: treatment_end}
      - {after: treatment_end, at: 3 weeks, window: 3 days}
  - id: electrolytes
    title: Electrolytes, magnesium and creatinine
    when: [{after: treatment_start, at: 1 week, window: 3 days, every: 1 week, until: treatment_end}]
  - id: liver
    title: Liver tests
    when:
      - {after: treatment_end, opens: 6 weeks, closes: 8 weeks}
      - {after: treatment_end, at: 3 months, window: 2 weeks, every: 3 months, until: 1 year}
  - id: scan
    title: CT or MRI of the tumour
    when:
      - {before: enrolled, within: 8 weeks}
      - {after: treatment_end, opens: 6 weeks, closes: 8 weeks}
      - {after: treatment_end, at: 6 months, window: 2 weeks}
  - id: chest
    title: Chest X-ray or CT
    when:
      - {before: enrolled, within: 8 weeks}
      - {after: treatment_end, at: 12 months, window: 2 weeks}
  - id: quality_of_life
    title: Quality of life
    when:
      - {before: treatment_start, within: 2 weeks}
      - {before: treatment_end, within: 2 weeks}
      - {after: treatment_start, at: 3 months, window: 2 weeks}
      - {after: treatment_start, at: 1 year, window: 1 month, every: 1 year, until: 5 years}
  # 12.1
  - id: entry_forms
    title: Forms and pathology at entry
    when: [{after: enrolled, within: 2 weeks}]
  - id: first_dosimetry
    title: Preliminary dosimetry
    when: [{after: treatment_start, within: 1 week}]
  - id: last_dosimetry
    title: Final dosimetry
    when: [{after: treatment_end, within: 1 week}]
  - id: treatment_form
    title: Treatment form   # after each three-weekly dose, and at the end
    when:
      - {after: treatment_start, opens: 0 days, closes: 1 week, every: 3 weeks, until: treatment_end}
      - {after: treatment_end, within: 1 week}
  - id: first_follow_up
    title: Initial follow-up form
    when: [{after: treatment_start, at: 13 weeks, window: 1 week}]
  - id: surgery
    title: Surgery report
    when: [{after: treatment_end, at: 16 weeks, window: 1 week}]
  - id: operation
    title: Operative and pathology reports
    only_if: the patient had surgery after treatment
    when: [{after: treatment_end, at: 16 weeks, window: 1 week}]
  - id: follow_up
    title: Follow-up form
    when:
      - {after: treatment_end, opens: 6 weeks, closes: 8 weeks}
      - {after: treatment_end, at: 3 months, window: 2 weeks, every: 3 months, until: 2 years}
      - {after: treatment_end, at: 30 months, window: 1 month, every: 6 months, until: 5 years}
      - {after: treatment_end, at: 6 years, window: 1 month, every: 1 year}
      - {after: death, within: 2 weeks}
  - id: autopsy
    title: Autopsy report
    only_if: there was an autopsy
    when: [{after: death, within: 3 months}]
