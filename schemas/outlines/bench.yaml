# What the keys of a bench file mean, where their tables do not say. schemas/generator/outline.h describes the form.
title: lcmstation bench file

common:
  profile: {about: The instrument's model., suggest: profiles}
  address: "HOST or HOST:PORT, alone or after udp:// or rtu+tcp://; a serial port's path; or a VISA resource string."
  line: A serial port's settings, as "9600 8N1"; the profile's unless given.
  channel: Of a supply that has several; 1 unless given.
  unit: The Modbus unit id; the profile's unless given.
  timeout: For one reply.
  serial: An instrument that reports another is refused before power.
  calibration_due: {about: The last day on which its calibration holds., pattern: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$", advice: "Give a date, as in 2027-03-31."}
  link: The interface at the module.
  mapping: Its data format or bit order.
  pixels_per_clock: Its lanes or ports.
  bits: For each colour.
  url: Where requests go.
  user: For basic authentication, with password_file.
  password_file: A file that holds the password.
  token_file: A file that holds a token.
  token_header: The header that carries the token; a bearer token unless given.
  ca_file: The certificates to trust, as PEM.
  certificate_file: A client certificate, as PEM.
  key_file: Its private key, as PEM.
  proxy: A proxy to go through.

root:
  about: Which instrument plays which role on each fixture, and how they are wired.
  required: yes
  keys:
    format: Always 1.
    station: Its name on every record.
    simulated: Marks every record as simulated. lcmsim writes it.
    speed: On a simulated bench only; divides latencies, travel and warm-up.
    timeout: For one reply, from every instrument; each profile's unless given.
    work_orders: {about: "Each work order, and the suffix that it builds.", each: {ref: suffix}}
    operation:
      about: How the plant works at the operator's page.
      keys:
        max_failed_attempts: Of one unit; another then needs an engineer. 3 unless given.
        work_order_pattern: A scan that matches is a work order. WO* unless given.
        sample_labels: {about: "On a simulated bench only: labels, and what each shows.", each: {is: text}}
        calibration_warning_days: How long before a due date the warning begins.
        shifts:
          about: The local times at which shifts start.
          each: {is: text, pattern: "^([01]?[0-9]|2[0-3]):[0-5][0-9]$", advice: "Give a time of day, as in 06:00."}
    traffic:
      about: The instrument traffic that runs keep, for replays.
      keys:
        passes: Keep it for runs that pass, too.
        run_limit_mib: The most that one run keeps, in MiB.
        total_limit_mib: The most that the database keeps, in MiB.
    uplink:
      about: Where finished records go, and whom to ask before a test.
      keys:
        linger: How long the run command waits for its record to be delivered.
        destinations:
          about: Each MES or PostgreSQL database, by a name of your own.
          each:
            keys:
              format: Of each record.
              simulated: It takes simulated runs too.
              imported: It takes imported runs too.
              accepted: {about: Further HTTP statuses that mean delivered., each: {is: integer}}
              rejected: {about: Further HTTP statuses that mean that trying again is useless., each: {is: integer}}
              first_retry: The wait after the first failure.
              longest_retry: The wait grows no further.
        route_check:
          about: Asks the MES whether a unit may be tested here.
          keys:
            no_answer: What to do when it does not answer.
            purposes: The runs that it is asked about; production unless given.
    fixtures: {about: "The fixtures, by name.", each: {ref: fixture}}

definitions:
  suffix: {is: text, suggest: [FLM2, ZMA3, SCA1, FJM1, SEF1]}
  channel: {about: "Its channel, from 0.", is: integer}
  fixture:
    required: yes
    keys:
      suffixes: {about: Those that it is cabled for., each: {ref: suffix}}
      waivers: {about: "Measurements that are not taken, each with its reason. * matches anything.", each: {is: text}}
      scanner:
        about: A scanner that starts runs on this fixture.
        keys: {address: "A serial port, or HOST:PORT.", line: 9600 8N1 unless given.}
      corrections: {about: "For each suffix, the colorimeter's .ccmx file.", each: {is: text}}
      golden:
        about: Golden modules, by lot mark. One is checked each shift.
        each:
          keys:
            suffix: {about: One that the fixture is cabled for., ref: suffix}
            plan: line unless given.
            source: Where the readings come from.
            readings:
              about: What it is known to give, by measurement.
              each:
                keys: {value: {about: With its unit., is: text}, tolerance: 'Either side: a quantity, or "2 %" of the value.'}
      roles:
        about: The instruments, by the role that each plays.
        made: roles
        # Only what a descriptor cannot say: shared definitions, and the shape of values within a role's keys.
        keys:
          vlcd: {ref: supply}
          vbl: {ref: supply}
          video: {ref: video}
          io: {ref: io}
          waveform: {keys: {profile: {about: The instrument's model., suggest: [cr-100]}}}
          probe: {or: [{choices: [manual]}, {keys: {x: {about: Rightwards., ref: axis}, y: {about: Upwards., ref: axis}}}]}
          goniometer:
            or:
              - {choices: [manual]}
              - keys: {horizontal: {about: Rightwards., ref: rotary}, vertical: {about: Upwards., ref: rotary}}
              - {ref: other}
          scope:
            keys:
              channels: &signals {keys: {vbl_current: VBL's current., vbl_voltage: VBL., lockn: V-by-One's LOCKN., video_on: High while the video is on.}}
              probes: *signals
          tower:
            keys:
              outputs: {keys: {ready: &channel {ref: channel}, running: *channel, prompt: *channel, pass: *channel, fail: *channel, error: *channel}}
        each: {ref: other}
  other: {about: An instrument that only a recipe's own steps drive., required: yes, role: other}
  supply: {required: yes, role: vlcd}
  video:
    required: yes
    role: video
    keys:
      programs:
        each:
          keys: {program: Its name or number., clock: The pixel clock of one lane or port., h_total: Clocks a line., v_total: Lines a frame.}
      converters:
        each: {keys: {frame_repeat: It sends each frame this many times.}}
      images:
        each:
          keys:
            image: Its name or number.
            kind: The pattern that it shows.
            rgb: A flat pattern's three 10-bit levels.
            columns: Of a checker.
            rows: Of a checker.
            first: A 10-bit gray level.
            second: The other level.
            frames: Of each gray in an alternation.
  io:
    required: yes
    role: io
    keys:
      outputs:
        keys:
          backlight_enable: {about: The LED driver's on/off pin; required., ref: channel}
          vbl_permit: {about: The VBL supply's inhibit input., ref: channel}
          video_gate: {about: The relay that takes the signal off the module., ref: channel}
        each: {ref: channel}
      inputs:
        keys:
          interlock: {about: 1 while the enclosure is closed; required., ref: channel}
          seated: {about: 1 while a module is in place., ref: channel}
          backlight_status: {about: 1 while the status pin says normal., ref: channel}
  axis: {required: yes, role: probe.x}
  rotary: {required: yes, role: goniometer.horizontal}
