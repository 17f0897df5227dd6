# A bench file with the keys that neither the example nor the simulator writes. It is checked, and never run.
format: 1
station: every-key
simulated: yes
speed: 10
timeout: 1 s
work_orders: {WO-1: ZMA3}
operation:
  max_failed_attempts: 2
  work_order_pattern: "WO-*"
  shifts: ["07:00", "19:00"]
  calibration_warning_days: 14
  sample_labels: {550H3A1234567: a typical module}
traffic: {passes: yes, run_limit_mib: 8, total_limit_mib: 256}
uplink:
  linger: 2 s
  destinations:
    mes:
      url: https://127.0.0.1:8443/results
      timeout: 10 s
      token_file: mes.token
      token_header: X-API-Key
      ca_file: ca.pem
      certificate_file: station.pem
      key_file: station.key
      proxy: http://127.0.0.1:3128
      format: openhtf
      accepted: [409]
      rejected: [404]
      first_retry: 2 s
      longest_retry: 30 s
      simulated: yes
      imported: yes
    archive: {url: "http://127.0.0.1:8080/runs", user: station, password_file: archive.password, simulated: yes}
    plant: {url: "postgresql://station@127.0.0.1/lcm", password_file: plant.password, simulated: yes}
  route_check: {url: "http://127.0.0.1:8080/route", no_answer: refuse, purposes: [production, audit]}
fixtures:
  A:
    suffixes: [ZMA3]
    scanner: {address: /dev/ttyACM0, line: 9600 8N1}
    waivers: {"visual.*": inspected at the next station}
    corrections: {ZMA3: zma3.ccmx}
    golden:
      550H3A0000001:
        suffix: ZMA3
        plan: line
        source: five runs
        readings:
          luminance.white: {value: 702.4 cd/m2, tolerance: 2 %}
          color.white.x: {value: 0.2803, tolerance: 0.002}
    roles:
      vlcd: {profile: rs-hmp, address: "TCPIP::127.0.0.1::5025::SOCKET", channel: 2, sense: remote, rise: 5 ms}
      vbl: {profile: keysight-n5700, address: "127.0.0.1:5026", sense: local, lead_resistance: 0.012 ohm}
      meter: {profile: admesy, address: /dev/ttyUSB0, line: 115200 8N1, serial: M-1, calibration_due: 2020-01-31}
      video:
        profile: quantum-data
        address: "127.0.0.1:5027"
        timeout: 3 s
        gate: io
        settle: 500 ms
        allow_8_bit_levels: yes
        converters: [{link: lvds, mapping: jeida, pixels_per_clock: 2, bits: 10, frame_repeat: 1}]
        images:
          - {image: SubPixel, kind: subpixel}
          - {image: Mosaic, kind: checker, columns: 8, rows: 6}
          - {image: Flash, kind: alternate, first: 0, second: 1023, frames: 8}
          - {image: Gray, kind: flat, rgb: [511, 511, 511]}
      io:
        profile: moxa-e1212
        address: "127.0.0.1:5028"
        unit: 1
        watchdog: 2 s
        gate_delay: 300 ms
        outputs: {backlight_enable: 0, vbl_permit: 1, video_gate: 2, reverse: 3, lvds_select: 4, bit_select: 5, agp: 7}
        straps: {local_dimming: high}
        inputs: {interlock: 0, seated: 1, backlight_status: 2}
        inverted: [seated]
      ambient: {profile: xy-md02, address: "rtu+tcp://127.0.0.1:5029", unit: 3}
      probe: manual
      goniometer: manual
      scope: {profile: rigol-ds1000z, address: "127.0.0.1:5030", channels: {vbl_current: 1}, probes: {vbl_current: 10}}
      tower:
        profile: adam-6050
        address: "127.0.0.1:5031"
        outputs: {ready: 0, running: 1, prompt: 2, pass: 3, fail: 4, error: 4}
      voltmeter: {profile: generic-scpi, address: "udp://127.0.0.1:5032"}
      counter: {profile: generic-modbus, address: "127.0.0.1:5033"}
