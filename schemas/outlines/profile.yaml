# What the keys of a profile mean, where their tables do not say. schemas/generator/outline.h describes the form.
title: lcmstation instrument profile

common:
  source: The one of this profile's sources that the fact rests on.
  note: A remark for the reader.
  min: The least possible reading.
  typ: The typical reading.
  max: The greatest possible reading.
  bits: {about: "Each meaning, and its mask.", each: {is: integer}}
  until_on: "On trips: only switching on clears them."

root:
  about: What one instrument model understands.
  made: drivers
  keys:
    format: Always 1.
    extends: Another profile to start from. Maps merge key by key, anything else replaces, and null removes.
    profile: The name that a bench file uses.
    title: A line for the reader.
    template: {about: Its commands are no maker's., is: flag}
    role: The kind of instrument.
    protocol: What it speaks.
    link: The usual link, for an address that names none.
    port: The usual port. Without it, the address must give one.
    line: Serial settings, as "9600 8N1". It also marks a device behind a gateway as RTU.
    timeout: For one reply; 2 s unless given.
    unit: The usual Modbus unit id; 1 unless given.
    pause: The least time from one request to the next.
    rise: From 10 to 90 %, of a supply with no slew or ramp setting.
    model: For the record, where the instrument cannot say.
    sources: {about: "The documents that its facts rest on, by a name of your own.", each: {is: text}}
    identity:
      about: How it is recognised.
      keys:
        query: {about: For SCPI., suggest: ["*IDN?"]}
        pattern: A regular expression (PCRE) that may name the groups model, serial and firmware.
    ratings:
      about: A supply's ratings, by model or by module.
      each:
        keys:
          voltage: The highest voltage.
          current: The highest current.
          power: The highest power.
          voltage_step: On Modbus, the voltage of one count.
          current_step: On Modbus, the current of one count.
    setup:
      about: Settings that are made and read back at the start of each run.
      each:
        required: yes
        keys: {set: "The command, with {value}.", get: The query that reads it back., value: What to set.}
    commands:
      about: The SCPI commands, by the names that its role's driver looks for.
      each:
        keys:
          set: "The command. It may hold {value} and {channel}."
          get: The query. A read-back must give the value that was set.
          words: {about: "Each meaning, and the instrument's word for it.", each: {is: text}}
          reply: The fields of the reply, in order.
          margin: "On over_voltage: its least ratio to the voltage setting, where the two are coupled."
          takes: Time allowed on top of the timeout.
          least: "On ramp_time: its shortest."
          same_line: "On select: it is joined to each request."
    registers:
      about: The Modbus registers, by the names that its role's driver looks for.
      each:
        keys:
          table: The Modbus table.
          address: Counted from 0, as on the wire.
          count: Words or bits; 1 unless given.
          signed: In two's complement.
          float: A 32-bit float, in two words.
          low_word_first: Of two words.
          scale: What one count is worth.
          valid: After scaling; anything outside is not a reading.
          write: The words to write; numbers, or names that the driver fills in.
          expect: The codes that it reads while all is well.
          refuse: The codes that it reads while it is not.
          otherwise: What is wrong then.
          codes: "Each meaning, and its code."
          mask: The bits that hold the code.
          full_scale: The count that stands for the supply's rating.
          names: {about: "On model: each number, and its name.", each: {is: text}}
          as: How a model, serial or firmware is spelt.
    settings:
      about: What the driver leaves to the profile.
      each: {keys: {value: What it is set to.}}
