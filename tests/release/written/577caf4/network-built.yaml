assumptions:
  - "Ground time of 5 min (default)."
  - Links up to 40 km.
  - "Direct flight at 200 km/h (default), wind up to 15% (default)."
  - Backups are every site within 25 km of the whole link.
ground_time: 5
vertiports:
  - {id: CITY, pads: 2, name: City Pier, lat: 37.795, lon: -122.393}
  - {id: PORT, pads: 2, name: Airport, lat: 37.621, lon: -122.379}
  - {id: EAST, pads: 1, name: East Shore, lat: 37.772, lon: -122.28}
  - {id: PARK, pads: 1, name: Office Park, lat: 37.485, lon: -122.2}
links:
  - {from: CITY, to: PORT, min_time: 5.04, max_time: 6.84, backups: [EAST]}
  - {from: CITY, to: EAST, min_time: 2.68, max_time: 3.63, backups: [PORT]}
  - {from: CITY, to: PARK, min_time: 10.01, max_time: 13.56, backups: [PORT], turn_back: false}
  - {from: PORT, to: CITY, min_time: 5.04, max_time: 6.84, backups: [EAST]}
  - {from: PORT, to: EAST, min_time: 4.92, max_time: 6.67, backups: [CITY]}
  - {from: PORT, to: PARK, min_time: 5.7, max_time: 7.72}
  - {from: EAST, to: CITY, min_time: 2.68, max_time: 3.63, backups: [PORT]}
  - {from: EAST, to: PORT, min_time: 4.92, max_time: 6.67, backups: [CITY]}
  - {from: EAST, to: PARK, min_time: 8.51, max_time: 11.52, backups: [PORT], turn_back: false}
  - {from: PARK, to: CITY, min_time: 10.01, max_time: 13.56, backups: [PORT], turn_back: false}
  - {from: PARK, to: PORT, min_time: 5.7, max_time: 7.72}
  - {from: PARK, to: EAST, min_time: 8.51, max_time: 11.52, backups: [PORT], turn_back: false}
