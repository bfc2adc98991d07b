ground_time: 1
vertiports:
  - {id: v1, pads: unlimited}
  - {id: v2, pads: 8}
  - {id: v3, pads: 6}
  - {id: v4, pads: 4}
  - {id: v5, pads: 5}
  - {id: v6, pads: 3}
  - {id: v7, pads: 5}
links:
  - {from: v1, to: v2, min_time: 8, max_time: 10}
  - {from: v2, to: v3, min_time: 3, max_time: 5, backups: [v4]}
  - {from: v2, to: v4, min_time: 2, max_time: 6, backups: [v3]}
  - {from: v3, to: v6, min_time: 4, max_time: 8, backups: [v5]}
  - {from: v3, to: v5, min_time: 5, max_time: 6, backups: [v4]}
  - {from: v4, to: v5, min_time: 1, max_time: 5, backups: [v3, v7]}
  - {from: v5, to: v7, min_time: 3, max_time: 6, backups: [v4]}
routes:
  - {id: R1, stops: [v1, v2, v3, v6]}
  - {id: R2, stops: [v1, v2, v3, v5, v7]}
  - {id: R3, stops: [v1, v2, v4, v5, v7]}
