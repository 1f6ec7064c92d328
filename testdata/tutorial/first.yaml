version: 1
format: text

prefix: '^(?P<time>\S+ \S+) [A-Z]+ (?P<node>\S+) '

rules:
  - name: prepare
    match: '^send PREPARE slot=(?P<slot>\d+) ballot=(?P<round>\d+)\.(?P<owner>\d+)$'
    emit: {type: 1a, slot: slot, bal: [round, owner]}
