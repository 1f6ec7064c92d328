// The go.mod of older labs names a version that has no "any". This line overrides it.
//go:build go1.21

// Package labtrace writes the log that the profile mit-raft reads. Copy this file into
// src/labtrace of the MIT 6.5840 labs. docs/mit-raft.md has the lines that call it.
package labtrace

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"reflect"
	"sync"
)

const (
	// pathVariable tells the log's path to peers that the tester starts as processes.
	pathVariable = "LABTRACE_FILE"
	// mark starts what Request adds to an RPC.
	mark = "\x00labtrace"
)

// server is one life of a Raft peer, from Make to its crash.
type server struct {
	id      int
	crashed bool
}

// link is a ClientEnd.
type link struct {
	from *server
	to   int
}

var (
	mu     sync.Mutex
	file   *os.File
	latest = map[int]*server{}
	// owners goes by a peer's Raft and by its applyCh, and links by its ClientEnds.
	owners = map[any]*server{}
	links  = map[any]link{}
	calls  int
)

// Open starts the log of a test with some peers. Those of earlier tests are no longer logged.
func Open(path string, peers int) {
	Close()
	mu.Lock()
	defer mu.Unlock()
	path, err := filepath.Abs(path)
	must(err)
	must(os.MkdirAll(filepath.Dir(path), 0o755))
	must(os.WriteFile(path, nil, 0o644))
	must(os.Setenv(pathVariable, path))
	join(path)
	ids := make([]int, peers)
	for i := range ids {
		ids[i] = i
	}
	write(map[string]any{"paxtrace": 1, "acceptors": ids})
}

// Close is Crash for every peer of this process.
func Close() {
	mu.Lock()
	defer mu.Unlock()
	if file != nil {
		must(file.Close())
		file = nil
	}
	clear(latest)
	clear(owners)
	clear(links)
}

// Start names a peer, with its slice of ClientEnds. It comes before Make, which may send at once.
func Start(id int, ends, applyCh any) {
	mu.Lock()
	defer mu.Unlock()
	if file == nil {
		path := os.Getenv(pathVariable)
		if path == "" {
			return
		}
		join(path)
	}
	if old := latest[id]; old != nil {
		old.crashed = true
	}
	s := &server{id: id}
	latest[id], owners[applyCh] = s, s
	list := reflect.ValueOf(ends)
	for to := 0; to < list.Len(); to++ {
		links[list.Index(to).Interface()] = link{s, to}
	}
}

// Made names the Raft that Make has just returned.
func Made(id int, raft any) {
	mu.Lock()
	defer mu.Unlock()
	owners[raft] = latest[id]
}

// State logs what a peer has read from its persister.
func State(id, currentTerm, votedFor, lastIndex int) {
	mu.Lock()
	defer mu.Unlock()
	if latest[id].alive() {
		write(map[string]any{"node": id, "start": map[string]int{"currentTerm": currentTerm, "votedFor": votedFor, "lastIndex": lastIndex}})
	}
}

// Crash ends the logging of a peer. Its goroutines go on for a while, but what they persist is lost.
func Crash(id int) {
	mu.Lock()
	defer mu.Unlock()
	if s := latest[id]; s != nil {
		s.crashed = true
	}
}

// Request logs an RPC, and returns the bytes to send: the encoded args and then the
// request's id, for a handler that may be in another process. Gob stops before the id.
func Request(end any, rpc string, args any, encoded []byte) []byte {
	mu.Lock()
	defer mu.Unlock()
	l := links[end]
	if !l.from.alive() {
		return encoded
	}
	calls++
	id := fmt.Sprintf("%d-%d", os.Getpid(), calls)
	write(map[string]any{"id": id, "rpc": rpc, "from": l.from.id, "to": l.to, "args": args})
	return fmt.Appendf(encoded, "%s %s %d", mark, id, l.from.id)
}

// Reply logs what a peer's handler has just answered to the bytes from Request.
func Reply(raft any, rpc string, request []byte, reply any) {
	mu.Lock()
	defer mu.Unlock()
	s, at := owners[raft], bytes.LastIndex(request, []byte(mark))
	if !s.alive() || at < 0 {
		return
	}
	var id string
	var caller int
	_, err := fmt.Sscan(string(request[at+len(mark):]), &id, &caller)
	must(err)
	write(map[string]any{"id": id, "rpc": rpc, "from": s.id, "to": caller, "reply": reply})
}

// Applied logs an ApplyMsg.
func Applied(applyCh, m any) {
	mu.Lock()
	defer mu.Unlock()
	if s := owners[applyCh]; s.alive() {
		write(map[string]any{"node": s.id, "applied": m})
	}
}

func (s *server) alive() bool { return s != nil && !s.crashed }

// join appends, so that the lines of several processes keep their order.
func join(path string) {
	var err error
	file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	must(err)
}

// write has no buffer, since a failing test may end the process at once.
func write(line map[string]any) { must(json.NewEncoder(file).Encode(line)) }

func must(err error) {
	if err != nil {
		log.Fatalf("labtrace: %v", err)
	}
}
