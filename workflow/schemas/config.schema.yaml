$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of a build, after the preset and the overrides have been merged.
type: object
additionalProperties: false
properties:
  preset: {type: string, description: A file in workflow/config/presets.}
  name: {type: string, pattern: "^[A-Za-z0-9]+([-_][A-Za-z0-9]+)*$", description: "The table set's name; by default the preset's."}
  version: {type: string, minLength: 1, description: "The table set's version, which every result cites."}
  results: {type: string, minLength: 1, description: "The folder for stores, reports, logs and checkpoints."}
  seed: {type: integer, minimum: 0}
  statistics: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/statistic"}}
  blocks:
    description: The most that one block holds. Changing these changes the random streams.
    type: object
    additionalProperties: false
    properties:
      seconds: {type: number, exclusiveMinimum: 0}
      replicates: {type: integer, minimum: 100}
  grid:
    description: The axes of the dense grid, and the replicates of each statistic.
    type: object
    additionalProperties: false
    properties:
      n: {type: array, uniqueItems: true, items: {type: integer, minimum: 3}}
      p: {type: array, uniqueItems: true, items: {type: integer, minimum: 2}}
      k: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/count"}}
      alpha: {type: array, minItems: 1, uniqueItems: true, items: {type: number, minimum: 0.001, maximum: 0.999}}
      lookup: {type: boolean, description: "Whether look-ups at these sizes use the grid's draws; by default if you change the grid."}
      replicates:
        type: object
        propertyNames: {$ref: "#/$defs/statistic"}
        additionalProperties: {$ref: "#/$defs/count"}
  nodes:
    description: For each statistic, tiers of sizes min(n − 1, p) with their density and replicates.
    type: object
    propertyNames: {$ref: "#/$defs/statistic"}
    additionalProperties:
      type: array
      minItems: 1
      items:
        type: object
        additionalProperties: false
        required: [sizes, shapes, replicates]
        properties:
          sizes: {type: array, minItems: 1, items: {type: integer, minimum: 2}}
          shapes: {type: integer, minimum: 2, description: About how many shapes from square to infinitely long.}
          replicates: {$ref: "#/$defs/count"}
  noise:
    description: Other noise than independent normal variables; docs/noise.md has each key.
    type: [object, "null"]
    additionalProperties: false
    required: [n, p]
    properties:
      n: {type: array, minItems: 2, maxItems: 2, items: {type: integer, minimum: 3}}
      p: {type: array, minItems: 2, maxItems: 2, items: {type: integer, minimum: 2}}
      function: {type: string, pattern: "^[\\w.]+:\\w+$", description: "As module:name; it takes n, p and rng."}
      folder: {type: string, minLength: 1, description: Where its module is looked for first.}
      margins:
        type: array
        minItems: 1
        items: {type: array, minItems: 2, items: {type: number, exclusiveMinimum: 0}}
      missing: {type: number, minimum: 0, maximum: 0.8}
      correlation: {enum: [pearson, spearman, resistant, polychoric]}
      trim: {type: number, minimum: 0, maximum: 0.4}
      replicates: {$ref: "#/$defs/count"}
      spacing:
        description: The largest ratio of neighbouring nodes; 1 simulates every size.
        type: object
        additionalProperties: false
        properties:
          n: {type: number, minimum: 1, maximum: 2}
          p: {type: number, minimum: 1, maximum: 2}
      validation:
        description: How many shapes between the nodes are compared with how many fresh data sets.
        type: object
        additionalProperties: false
        properties:
          shapes: {$ref: "#/$defs/count"}
          replicates: {$ref: "#/$defs/count"}
  smooth:
    description: The statistics whose nodes borrow from their neighbours. It needs no new draws.
    type: array
    items: {enum: [correlation, covariance, reduced]}
  tracy_widom:
    type: object
    additionalProperties: false
    properties:
      steps: {type: integer, minimum: 2, description: Points to a unit of s.}
  validation:
    type: object
    additionalProperties: false
    properties:
      bands:
        description: Ranges of min(n − 1, p), each with its number of random shapes.
        type: array
        minItems: 1
        items:
          type: object
          additionalProperties: false
          required: [sizes, shapes, replicates]
          properties:
            sizes: {type: array, minItems: 2, maxItems: 2, items: {type: integer, minimum: 2}}
            shapes: {$ref: "#/$defs/count"}
            draws: {enum: [raw, sampler], description: "Raw data (the default), or the far cheaper sampler on seeds of its own."}
            statistics: {type: array, items: {$ref: "#/$defs/statistic"}, description: By default all.}
            replicates: {$ref: "#/$defs/count"}
      promise:
        description: What the store must reach at alpha = .05, or the build fails.
        type: object
        additionalProperties: false
        properties:
          worth:
            description: The lower bound of the worth in replicates, up to size 60, and beyond it.
            type: object
            propertyNames: {$ref: "#/$defs/statistic"}
            additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/$defs/count"}}
          first_worth:
            description: The same for the first order alone.
            type: object
            propertyNames: {$ref: "#/$defs/statistic"}
            additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/$defs/count"}}
          tail_error: {type: number, exclusiveMinimum: 0}
          coverage: {type: number, minimum: 0, maximum: 1}
  training:
    description: How the rule that gives probabilities is learned.
    type: object
    additionalProperties: false
    properties:
      version: {type: string, minLength: 1, description: "The rule's version, which a methods sentence cites."}
      mix:
        description: The weight of each family of the prior.
        type: object
        propertyNames: {enum: [noise, textbook, scales, facets, battery, components]}
        additionalProperties: {type: number, exclusiveMinimum: 0}
      samples:
        description: How many samples fit the network, set its temperature, and validate it.
        type: object
        propertyNames: {enum: [fit, tuning, validation]}
        additionalProperties: {$ref: "#/$defs/count"}
      units: {type: integer, minimum: 2, description: The width of the network.}
      epochs: {$ref: "#/$defs/count"}
      fits: {$ref: "#/$defs/count"}
  calibration:
    description: The weights that correct the network's probabilities for real questionnaires.
    type: object
    additionalProperties: false
    properties:
      headline: {type: array, items: {type: number}, minItems: 3, maxItems: 3}
      rivals: {type: array, items: {type: number}, minItems: 3, maxItems: 3}
  training_promise:
    description: What the rule must reach on fresh samples, or the build fails.
    type: object
    additionalProperties: false
    properties:
      right: {type: number, description: The least share of right headlines.}
      high: {type: number, description: The same where the confidence is high.}
      calibration: {type: number, description: The largest gap between a stated probability and its hit rate.}
  study: {type: string, description: A file in workflow/config/studies.}
  conditions: {type: integer, minimum: 0, description: "The most conditions in each part of a study; 0 for all."}
  samples:
    description: The samples in each condition, for each part of the studies.
    type: object
    additionalProperties: false
    properties:
      instant: {$ref: "#/$defs/count"}
      revised: {$ref: "#/$defs/count"}
      comparison: {$ref: "#/$defs/count"}
      rule: {$ref: "#/$defs/count"}
      nest: {$ref: "#/$defs/count"}
      fields: {$ref: "#/$defs/count"}
      questionnaires: {$ref: "#/$defs/count"}
      designs: {$ref: "#/$defs/count"}
      spiked: {$ref: "#/$defs/count"}
      minor: {$ref: "#/$defs/count"}
      quantiles: {$ref: "#/$defs/count"}
      alarms: {$ref: "#/$defs/count"}
      permuted: {$ref: "#/$defs/count"}
      polychoric: {$ref: "#/$defs/count"}
      spearman: {$ref: "#/$defs/count"}
      long: {$ref: "#/$defs/count"}
      coverage: {$ref: "#/$defs/count"}
      options: {$ref: "#/$defs/count"}
      resampled: {$ref: "#/$defs/count"}
  cluster:
    description: Where the work runs; it never changes a number. docs/clusters.md has each key.
    type: object
    additionalProperties: false
    properties:
      kind: {enum: [local, slurm, pbs, sge, lsf, existing]}
      workers: {type: integer, minimum: 0}
      patience: {type: number, exclusiveMinimum: 0}
      pace: {type: number, exclusiveMinimum: 0}
      dashboard: {type: [string, "null"], pattern: "^.+:[0-9]+$"}
      cores: {$ref: "#/$defs/count"}
      memory: {type: string, description: "Such as 2GB, 2G or 4000M."}
      walltime: {type: string, description: "Such as 02:00:00 or 1-00:00:00."}
      queue: {$ref: "#/$defs/text"}
      account: {$ref: "#/$defs/text"}
      interface: {$ref: "#/$defs/text"}
      host: {$ref: "#/$defs/text"}
      python: {$ref: "#/$defs/text"}
      directives: {type: array, items: {type: string}}
      prologue: {type: array, items: {type: string}}
      address: {$ref: "#/$defs/text"}
      tls:
        type: [object, "null"]
        additionalProperties: false
        required: [ca, cert, key]
        properties:
          ca: {type: string}
          cert: {type: string}
          key: {type: string}
  package:
    type: object
    additionalProperties: false
    properties:
      store: {$ref: "#/$defs/text"}
      name: {$ref: "#/$defs/text"}
      version: {$ref: "#/$defs/text"}
      authors: {$ref: "#/$defs/text"}
      license: {$ref: "#/$defs/text"}
      license_file: {$ref: "#/$defs/text"}
$defs:
  statistic: {enum: [correlation, covariance, reduced, loading]}
  count: {type: integer, minimum: 1}
  text: {type: [string, "null"]}
