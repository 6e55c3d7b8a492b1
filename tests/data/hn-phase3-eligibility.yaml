# Section 3 of the phase III trial, with the ages of tests from its section 4. Its 3.1.9 is the consent.
eligibility:
  fields:
    - {id: age, label: Age, kind: age}
    - {id: sex, label: Sex, kind: choice, choices: [Female, Male]}
    - {id: histology, label: Histology, kind: choice, choices: [Squamous, Other]}
    - {id: primary, label: Primary site, kind: choice, choices: [Oral cavity, Oropharynx, Hypopharynx, Larynx, Other]}
    - {id: t, label: T stage, kind: choice, choices: [T1, T2, T3, T4], max_age: 8 weeks}
    - {id: n, label: N stage, kind: choice, choices: [N0, N1, N2a, N2b, N2c, N3], max_age: 8 weeks}
    - {id: m, label: M stage, kind: choice, choices: [M0, M1], max_age: 8 weeks}
    - {id: zubrod, label: Zubrod status, kind: number, whole: true, min: 0, max: 4}
    - {id: granulocytes, label: Granulocytes, kind: number, unit: /mm³, max_age: 30 days}
    - {id: platelets, label: Platelets, kind: number, unit: /mm³, max_age: 30 days}
    - {id: bilirubin, label: Bilirubin, kind: number, unit: mg/dL, max_age: 30 days}
    - {id: ast, label: AST, kind: number, unit: U/L, max_age: 30 days, required: false}
    - {id: ast_uln, label: Upper limit for AST, kind: number, unit: U/L, required: false}
    - {id: alt, label: ALT, kind: number, unit: U/L, max_age: 30 days, required: false}
    - {id: alt_uln, label: Upper limit for ALT, kind: number, unit: U/L, required: false}
    - {id: creatinine, label: Creatinine, kind: number, unit: mg/dL, max_age: 30 days}
    - {id: weight, label: Weight, kind: number, unit: kg}
    - {id: collected, label: 24-hour clearance, kind: number, unit: mL/min, max_age: 30 days, required: false}
    - {id: estimated, label: Estimated clearance, kind: computed, unit: mL/min,
       formula: "cockcroft_gault(age, weight, creatinine, sex == 'Female')"}
    - {id: calcium, label: Calcium, kind: number, unit: mg/dL, max_age: 30 days}
    - {id: calcium_low, label: Lower limit for calcium, kind: number, unit: mg/dL}
    - {id: calcium_high, label: Upper limit for calcium, kind: number, unit: mg/dL}
    - {id: albumin, label: Albumin, kind: number, unit: g/dL, max_age: 30 days}
    - {id: albumin_low, label: Lower limit for albumin, kind: number, unit: g/dL}
    - {id: corrected, label: Corrected calcium, kind: computed, unit: mg/dL,
       formula: "corrected_calcium(calcium, albumin, albumin_low)"}
    - {id: angina, label: Angina, kind: yes-no}
    - {id: cleared, label: Coronary disease ruled out, kind: yes-no, required_if: angina}
    - {id: infarct, label: Past myocardial infarction, kind: yes-no}
    - {id: infarct_on, label: Date of the last infarction, kind: date, required_if: infarct}
    - {id: other_cancer, label: Earlier invasive cancer other than non-melanoma skin cancer, kind: yes-no}
    - {id: free_since, label: Free of it since, kind: date, required_if: other_cancer}
    - {id: chemotherapy, label: Earlier chemotherapy, kind: yes-no}
    - {id: radiotherapy, label: Earlier head and neck radiotherapy, kind: choice,
       choices: [None, Radioiodine only, Other]}
    - {id: surgery, label: Surgery so far, kind: choice,
       choices: [None, Biopsy or nodal sampling, Neck dissection, Other]}
    - {id: second_primary, label: Simultaneous primary, kind: yes-no}
    - {id: pregnant, label: Pregnant, kind: yes-no, required_if: "sex == 'Female'"}
  criteria:
    - {name: Histology, met_if: "histology == 'Squamous' and primary != 'Other'"}
    - {name: Stage, met_if: "tnm_in(t, n, m, 'T2 N2-3 M0', 'T3-4 any N M0')"}
    - {name: Performance, met_if: zubrod <= 1}
    - {name: Adult, met_if: age >= 18}
    - {name: Marrow, met_if: granulocytes >= 2000 and platelets >= 100000}
    - {name: Bilirubin, met_if: bilirubin <= 1.5}
    - {name: Transaminase, met_if: ast <= 2 * ast_uln or alt <= 2 * alt_uln}
    - {name: Creatinine, met_if: creatinine <= 1.5}
    - {name: Clearance, met_if: estimated >= 50 or collected >= 50}
    - {name: Calcium, met_if: calcium_low <= calcium <= calcium_high or calcium_low <= corrected <= calcium_high}
    - {name: Heart, met_if: "(not angina or cleared) and (not infarct or months_between(infarct_on, today) >= 6)"}
    - {name: Other cancer, met_if: "not other_cancer or years_between(free_since, today) >= 3"}
    - {name: Untreated, met_if: "not chemotherapy and radiotherapy != 'Other'"}
    - {name: No surgery, met_if: "surgery in ['None', 'Biopsy or nodal sampling']"}
    - {name: One primary, met_if: not second_primary}
    - {name: Not pregnant, met_if: "not pregnant or (sex == 'Male' and not answered(pregnant))"}
