# What the keys of a recipe mean, where their tables do not say. schemas/generator/outline.h describes the form.
title: lcmstation recipe

common:
  source: Where the figure comes from, such as a table of the datasheet.
  note: A remark for the reader.
  min: The least that is allowed. Ends are included.
  typ: The typical figure.
  max: The most that is allowed. Ends are included.
  tolerance: typ plus and minus this, for an end that is not given.
  unit: {about: What the value is in. Figures in the same file may then go without one., suggest: [V, A, W, cd/m2, "%", ms, degC, mm, kg]}
  basis: {about: "Whose limit it is. provisional: the datasheet marks it TBD. One that you add or change is plant.", choices: [datasheet, provisional, plant]}
  advisory: {about: "Outside is marginal, which does not stop a pass.", is: flag}
  guard_band: A width inside min and max, as a quantity or as "2 %" of the limit. A value in it is marginal.
  guard_rejects: {about: A value in the guard band fails the module., is: flag}
  pattern: {about: One of the recipe's patterns; white unless given., suggest: [white, black, red, green, blue, mosaic, worst, moving]}
  point: {about: One of the recipe's points; the centre unless given., suggest: [centre, top_left, top, top_right, right, bottom_right, bottom, bottom_left, left]}
  role: {about: A role of the bench file., suggest: [vlcd, vbl, video, meter, io, waveform]}
  rail: The logic rail or the backlight's.
  table: The Modbus table.
  address: Counted from 0, as on the wire.
  scale: The reply is multiplied by this.
  picture: {about: What counts as a correct picture under strain., ref: picture}
  angles: Angles from the normal, rising.
  steps: {about: The steps within., ref: steps}

root:
  about: A module's figures, its limits and its plans; or a part of them that others extend.
  keys:
    format: Always 1.
    extends: {about: "The file to start from. Maps merge key by key, anything else replaces, and null removes.", suggest: [common, FLM2, ZMA3, SCA1, FJM1, SEF1]}
    suffix: The name that labels and bench files use. In your folder, it takes the place of an installed one.
    revision: Your own version text, which goes on every record.
    production_plans: The plans that test production units. The first runs when no plan is asked for.
    stage_prefix: A measurement named PREFIX.STAGE.NAME has the limits of NAME, and a soak step is named PREFIX.TEST.
    years: {about: "In lot-mark.yaml only: a lot mark's year character, and its year.", each: {is: integer}}
    panel:
      about: Which module this is.
      keys:
        model: As on the label. A file with another model describes another module, and sets its own bounds.
        size_code: {about: "The lot mark's first three digits, in quotes.", pattern: "^[0-9]{3}$", advice: Give three digits.}
        active_area: {about: The picture's size., keys: {width: From left to right., height: From top to bottom.}}
        status_pin: Whether the backlight has a status pin.
        pixels: {about: "The resolution, for the reader.", keys: {width: Columns., height: Lines.}}
        per_pallet: Modules on a pallet, for the reader.
        datasheet: The datasheet's standing, such as final or preliminary.
    link:
      about: The video link. If you change it, set the option pins to match.
      keys:
        kind: The interface.
        pixels_per_clock: The lanes of V-by-One, or the ports of LVDS.
        bits: For each colour.
        mapping: A data format of V-by-One, or a bit order of LVDS.
        allowed: The mappings that the module takes; all unless given.
    option_pins:
      about: The pins that are driven while VLCD is on, by the names of the bench file's outputs.
      each:
        keys:
          apply: The level that it is given.
          allowed: The levels that the module takes; both unless given.
    control_pins:
      about: The levels of the module's control pins.
      keys: {high: "A high level, and the dimming PWM's.", low_below: A low level is under this., absolute_max: More may destroy the pin.}
    rails:
      about: The two supply rails.
      keys:
        vlcd:
          about: The logic rail.
          keys: &rail
            apply: The voltage that it is given.
            range: What the module may be run at. An extension may only narrow it.
            absolute_max: More may destroy the module.
            rise: The time from 10 to 90 %.
            over_voltage: The supply's protection, between the range and the absolute maximum.
            current_limit: The supply's limit, above every current that a limit of this rail allows.
            dip: {about: A dip that the module rides out., keys: {to: Its depth., for: Its length.}}
        vbl: {about: The backlight's rail., keys: *rail}
    dimming:
      about: The backlight's duty.
      keys:
        apply: The duty that it is given.
        allowed: {about: "The legal duties: figures, or bands such as {min: 1 %, max: 99 %}.", each: {is: range}}
        pwm: {about: The PWM's frequency., keys: {ntsc: At 60 or 120 frames a second., pal: At 50 or 100.}}
    timing:
      about: The video timing that is applied, and its legal ranges.
      keys:
        apply: {about: What the generator is set to., keys: {clock: The pixel clock of one lane or port., h_total: Clocks a line., v_total: Lines a frame.}}
        h_active: Clocks a line that carry picture.
        v_active: Lines that carry picture.
        h_total: The legal clocks a line.
        clock: The legal clock.
        line_rate: The legal clock / h_total.
        pal: {about: "PAL's ranges, where it has its own.", keys: {v_total: The legal lines a frame., frame_rate: The legal frame rate.}}
        v_total: The legal lines a frame.
        frame_rate: The legal clock / h_total / v_total.
    sequence:
      about: The gaps of the power sequence. Each has a min, and on the way up perhaps a max.
      keys:
        vlcd_to_video: From VLCD on to video on.
        video_to_backlight: From video on to the backlight's enable.
        vbl_to_backlight: From VBL on to the backlight's enable.
        backlight_to_vbl_off: From the backlight's disable to VBL off.
        backlight_to_video_off: From the backlight's disable to video off.
        video_to_vlcd_off: From video off to VLCD off.
        off_time: From VLCD off until it may be on again.
    conditions:
      about: The conditions of measuring.
      keys:
        ambient: The datasheet's. Outside it is a recorded deviation.
        warm_up: The datasheet's, from when the backlight is lit.
        stable:
          about: When the warm_up step takes the light to be steady.
          keys: {drift: It changes by less than this., within: Over this time., give_up: Still drifting after this is an error.}
        settle: The wait after a change of pattern.
        dark_below: On white, less is no picture at all.
        distance: From the screen to the probe, for the reader.
    operating:
      about: What the module may be run in. The guard enforces it.
      keys:
        temperature: Of the air.
        humidity: Of the air.
        wet_bulb: The highest wet-bulb temperature.
        static_picture: The longest that one picture may stand.
        moving_picture: How long a moving one must then follow.
        panel_front: The highest temperature of the screen.
    environment_tests:
      about: The datasheet's tests in a chamber, by name, for soak steps.
      each:
        keys: {temperature: Of the air., humidity: Of the air., duration: The time that must count., powered: Whether the module is on.}
    chamber:
      about: The rules by which a chamber is run.
      keys:
        temperature: A storage test outside this is refused.
        temperature_band: Time counts while the air is this near to the test's temperature.
        humidity_band: Time counts while the air is this near to the test's humidity.
        temperature_inset: How far the set point stays inside the operating temperature.
        humidity_inset: How far the set point stays inside the operating humidity.
        wet_bulb_inset: How far the set points stay under the highest wet bulb.
        dry: The humidity during a change of temperature, in recovery, and where a test gives none.
        lead: Warmer air is never set further above the panel's front.
        dew_margin: No power until the front is this far above the dew point.
        drying: And has been for this long.
        reach_within: The patience for a set point.
        excursion: The patience with air that has left the band.
        panel_front: The highest temperature of the screen, unless the module's is lower.
        log_every: Also how often progress is saved.
        longest_gap: After a longer interruption the run is not resumed.
        rest: After a run that ended before its recovery, the module stays off this long.
    patterns:
      about: Pictures, by name.
      each:
        keys:
          kind: What sort of picture.
          columns: Of a checker.
          rows: Of a checker.
          first: A 10-bit gray level; the left eye's, or the first of an alternation.
          second: The other level.
          frames: Of each gray in an alternation.
          rgb: {about: A flat pattern's three 10-bit levels., each: {is: integer}}
    points:
      about: Places on the screen, by name.
      each: {about: "[across, down], as fractions of the active area from its top left corner.", is: list}
    values:
      about: What the plans read as $name.
      keys:
        before_power: {about: Steps of your own before the module is switched on., ref: steps}
        while_lit: {about: Steps of your own between the readings and the inspection., ref: steps}
        visual_criteria: What the operator is asked to look for.
        defect_codes: {about: What the operator chooses from after a no., is: list}
        gray_levels: {about: "10-bit levels, rising from 0 to 1023.", is: list}
        uniformity_points: {about: The points whose white is read., is: list}
        uniformity_as: {about: "100 min/max, or max/min.", choices: [percent, ratio]}
        contrast_points: {about: Those of the uniformity points whose black is read too., is: list}
      each: {about: Any other value.}
    limits:
      about: Limits, by the measurement's name.
      each:
        keys: {plan: "The plan that must measure it, unless you write that plan anew."}
    plans: {about: "Lists of steps, by name. Yours replaces one that is inherited.", each: {ref: steps}}
    deferred_plans: {about: Plans that are compiled only when asked for., each: {is: flag}}

definitions:
  steps: {is: list, in_step: yes, each: {ref: step}}
  picture:
    required: yes
    in_step: yes
  step:
    made: step
    required: yes
    in_step: yes
    keys:
      step: What kind of step it is.
      name: In the record and on the screen; for some steps the measurement's.
      timeout: Of each try.
      retry: Further tries. Each is kept, and the last counts.
      retry_on: What is tried again.
      on_fail: After a value out of limits; continue unless given.
      on_error: After a station error; stop unless given.
      reuse: Whether light and gray steps share a reading of one pattern at one point, while nothing else changes.
      when: 'A condition, such as "vbl.current > 8 A" or "$point in $contrast_points".'
      setup: {about: Steps before it., ref: steps}
      cleanup: {about: "Steps after it, which run whatever happens.", ref: steps}
