version: 1
summary: the door service's debug log
format: text

header: {acceptors: [n1, n2, n3]}

prefix: '^(?P<time>\S+ \S+) [A-Z]+ (?P<node>\S+) '
common: {node: node, ts: time}

rules:
  - name: prepare
    match: '^send PREPARE slot=(?P<slot>\d+) ballot=(?P<round>\d+)\.(?P<owner>\d+)$'
    emit: {type: 1a, slot: slot, bal: [round, owner]}

  - name: promise
    match: '^send PROMISE slot=(?P<slot>\d+) ballot=(?P<round>\d+)\.(?P<owner>\d+) voted=(?:none|(?P<vround>\d+)\.(?P<vowner>\d+) value=(?P<value>.*))$'
    emit:
      type: 1b
      acc: node
      slot: slot
      bal: [round, owner]
      mbal: {from: [vround, vowner], default: -1} # voted=none fills neither group
      mval: value

  - name: accept
    match: '^send ACCEPT slot=(?P<slot>\d+) ballot=(?P<round>\d+)\.(?P<owner>\d+) value=(?P<value>.*)$'
    emit: {type: 2a, slot: slot, bal: [round, owner], val: value}

  - name: accepted
    match: '^send ACCEPTED slot=(?P<slot>\d+) ballot=(?P<round>\d+)\.(?P<owner>\d+)$'
    emit: {type: 2b, acc: node, slot: slot, bal: [round, owner]}

  - name: apply
    match: '^apply slot=(?P<slot>\d+) value=(?P<value>.*)$'
    emit: {type: decide, slot: slot, val: value}

  - name: noise
    match: '^(?:listening|leader timed out|send NACK)'
    ignore: true
