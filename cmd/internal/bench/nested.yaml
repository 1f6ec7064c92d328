version: 1
summary: The benchmark's nested JSON log, read with jq
header: {acceptors: [r0, r1, r2]}
common: {node: host}
rules:
  - when: {rpc.op: elect}
    jq: '.rpc.args | {type: "1a", bal: .round, fromSlot: .index}'
  - when: {rpc.op: follow}
    jq: '{type: "1b", acc: .host, bal: .rpc.args.round, fromSlot: .rpc.args.index, votes: []}'
  - when: {rpc.op: propose}
    jq: '.rpc.args | {type: "2a", bal: .round, slot: .index, val: .command}'
  - when: {rpc.op: vote}
    jq: '{type: "2b", acc: .host, bal: .rpc.args.round, slot: .rpc.args.index, val: .rpc.args.command}'
  - when: {rpc.op: execute}
    jq: '.rpc.args | {type: "decide", slot: .index, val: .command}'
  - when: {rpc.op: flush}
    ignore: true
