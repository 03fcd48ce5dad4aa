package main

import (
	"bytes"
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"net"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/sidecar/sidecar/bench/workload"
)

// A service hands out documents whose numbers change at every poll, and notes when each poll came.
// It writes its replies ready-made, so that it leaves the cores to the sidecar.
type service struct {
	net.Listener
	ca       []byte // in PEM, for https
	replies  [][]byte
	mu       sync.Mutex
	arrivals [][]time.Time // for each target
}

func newService(l load) (*service, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &service{Listener: listener, arrivals: make([][]time.Time, l.targets)}
	if l.https {
		donor := httptest.NewTLSServer(nil)
		donor.Close()
		s.Listener, s.ca = tls.NewListener(listener, donor.TLS), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw})
	}
	for seed := range uint64(4) {
		doc := workload.Document(l.queues, l.totals, seed)
		s.replies = append(s.replies, fmt.Appendf(nil, "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s", len(doc), doc))
	}
	go func() {
		for conn, err := s.Accept(); err == nil; conn, err = s.Accept() {
			go s.serve(conn)
		}
	}()
	return s, nil
}

// serve takes each read for one request, GET /NUMBER.
func (s *service) serve(conn net.Conn) {
	defer conn.Close()
	request := make([]byte, 512)
	for n, err := conn.Read(request); err == nil; n, err = conn.Read(request) {
		number, _, _ := bytes.Cut(bytes.TrimPrefix(request[:n], []byte("GET /")), []byte(" "))
		target, err := strconv.Atoi(string(number))
		if err != nil {
			return
		}
		s.mu.Lock()
		s.arrivals[target] = append(s.arrivals[target], time.Now())
		reply := s.replies[len(s.arrivals[target])%len(s.replies)]
		s.mu.Unlock()
		_, _ = conn.Write(reply) // the next read fails too
	}
}

// onTime is the share of the polls due from start on that reached the service
// within a tenth of an interval of their turn. One that never came is late.
func (s *service) onTime(start time.Time, turns int, interval time.Duration) float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	turns-- // the last turn may not be over
	punctual := 0
	for _, all := range s.arrivals {
		first := slices.IndexFunc(all, start.Before)
		if first < 0 {
			continue
		}
		// A poll is never early, so the earliest in its turn marks the target's schedule.
		anchor, earliest := all[first], time.Duration(0)
		for _, at := range all[first:] {
			earliest = min(earliest, at.Sub(anchor)-at.Sub(anchor).Round(interval))
		}
		anchor = anchor.Add(earliest)
		anchor = anchor.Add(-anchor.Sub(start).Truncate(interval))
		for _, at := range all[first:] {
			if since := at.Sub(anchor); int(since/interval) < turns && since%interval <= interval/10 {
				punctual++
			}
		}
	}
	return float64(punctual) / float64(turns*len(s.arrivals))
}
