assumptions:
  - Pads were counted from a map.
ground_time: 2.5
timezone: Europe/Berlin
vertiports:
  - {id: "007", pads: unlimited, name: "Süd, Pier: 1", lat: 48.1, lon: 11.5}
  - {id: "no", pads: 1, ground_time: 4, lat: 48.2, lon: 11.6}
  - {id: Łódź, pads: 1, lat: 48.3, lon: 11.4}
links:
  - {from: "007", to: "no", min_time: 5.25, max_time: 7, backups: [Łódź], turn_back: false}
  - {from: "no", to: Łódź, min_time: 3, max_time: 4}
  - {from: Łódź, to: "007", min_time: 6, max_time: 8}
routes:
  - {id: "1.10", stops: ["007", "no", Łódź]}
  - {id: back, stops: [Łódź, "007"]}
