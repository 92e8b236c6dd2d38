version: 1
routes:
  weighted:
    face:
      formulation: thorough
      backends: [scip, other]
      large: {above: 50, formulation: packing}
formulations:
  thorough:
    plugin: gbpmodels.formulations.cut_full:CUT_FULL
    options: {row_limit: 1000}
backends:
  scip:
    options: {limits/memory: 2048}
  other: {pyomo: cbc, executable: cbc, tolerance: 0}
