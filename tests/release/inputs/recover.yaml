ground_time: 5
vertiports:
  - {id: A, pads: 2}
  - {id: B, pads: 1}
  - {id: C, pads: 1}
links:
  - {from: A, to: B, min_time: 10, max_time: 10, backups: [C], turn_back: false}
  - {from: A, to: C, min_time: 10, max_time: 10}
