version: 1
summary: The benchmark's text log, read with regular expressions
format: text
header: {acceptors: [r0, r1, r2]}
prefix: '^\S+ \w+ \[(?P<host>\w+)\] '
patterns:
  args: 'round %{int:round}, index %{int:index}, command (?P<command>.*)'
common: {node: host}
rules:
  - match: '^elect: %{args}$'
    emit: {type: 1a, bal: round, fromSlot: index}
  - match: '^follow: %{args}$'
    emit: {type: 1b, acc: host, bal: round, fromSlot: index, unlogged: true}
  - match: '^propose: %{args}$'
    emit: {type: 2a, bal: round, slot: index, val: command}
  - match: '^vote: %{args}$'
    emit: {type: 2b, acc: host, bal: round, slot: index, val: command}
  - match: '^execute: %{args}$'
    emit: {type: decide, slot: index, val: command}
  - match: '^flush: '
    ignore: true
