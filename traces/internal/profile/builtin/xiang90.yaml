# github.com/xiang90/paxos, as it logs by itself. It decides a single value.
version: 1
summary: xiang90/paxos (Go), its text log

format: text

prefix: '(?:(?P<time>\d{4}/\d\d/\d\d \d\d:\d\d:\d\d(?:\.\d+)?) .*?)?\b(?P<part>nt|acceptor|proposer|learner): '

common:
  ts: {from: time, optional: true}

# A value is unquoted, and runs to the brace that ends the line.
rules:
  - name: prepare
    match: '^send \{from:(?P<from>-?\d+) to:\S+ typ:1 n:(?P<n>\d+) prevn:\d+ value:.*\}$'
    emit: {type: 1a, node: from, bal: n}

  - name: promise
    match: '^send \{from:(?P<from>-?\d+) to:\S+ typ:3 n:(?P<n>\d+) prevn:(?P<prevn>\d+) value:(?P<value>.*)\}$'
    emit: {type: 1b, node: from, acc: from, bal: n, mbal: {from: prevn, none: 0}, mval: value}

  - name: propose
    match: '^send \{from:(?P<from>-?\d+) to:\S+ typ:2 n:(?P<n>\d+) prevn:\d+ value:(?P<value>.*)\}$'
    emit: {type: 2a, node: from, bal: n, val: value}

  - name: accept
    match: '^send \{from:(?P<from>-?\d+) to:\S+ typ:4 n:(?P<n>\d+) prevn:\d+ value:(?P<value>.*)\}$'
    emit: {type: 2b, node: from, acc: from, bal: n, val: value}

  - name: learned
    match: '^(?P<learner>-?\d+) learned the chosen propose \{from:\S+ to:\S+ typ:\d+ n:\d+ prevn:\d+ value:(?P<value>.*)\}$'
    emit: {type: decide, node: learner, val: value}

  - name: network
    match: '^(?:recv|-?\d+ left) '
    when: {part: nt}
    ignore: true

  - name: commentary
    match: '^-?\d+ (?:\[promised:|received|updated|promise|starts) '
    ignore: true
