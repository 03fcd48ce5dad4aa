package exposition

import (
	"bufio"
	"encoding/binary"
	"hash/crc32"
	"net/http"
	"strconv"

	"github.com/klauspost/compress/gzip"
)

// briefReply is what TCP sends in its first round trip, compressed or not. Up to this size a reply is only
// wrapped as gzip. Without that, the needle workload of bench/compare.py takes 8% more CPU and 8% more memory.
const briefReply = min(14<<10, chunk-1)

// A packer writes a text's chunks as gzip. Only the last is shorter than chunk, so a brief first one is the whole text.
type packer struct {
	to   http.ResponseWriter
	gzip *gzip.Writer
	// gzip writes in small pieces, which would each become a system call.
	zipped      *bufio.Writer
	compressing bool
	wrapped     []byte
}

func (p *packer) Write(text []byte) (int, error) {
	if !p.compressing && len(text) <= briefReply {
		p.wrapped = wrap(p.wrapped[:0], text)
		p.to.Header().Set("Content-Length", strconv.Itoa(len(p.wrapped))) // or it would take three writes, as chunks
		_, err := p.to.Write(p.wrapped)
		return len(text), err
	}
	if p.gzip == nil {
		p.zipped = bufio.NewWriterSize(nil, 4*chunk)
		p.gzip, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed)
	}
	if !p.compressing {
		p.compressing = true
		p.zipped.Reset(p.to)
		p.gzip.Reset(p.zipped)
	}
	return p.gzip.Write(text)
}

func (p *packer) close() {
	if p.compressing {
		_ = p.gzip.Close()
		_ = p.zipped.Flush()
		p.zipped.Reset(nil)
	}
	p.to, p.compressing = nil, false
}

// wrap appends a gzip file of one stored block (RFC 1952 and 1951).
func wrap(dst, text []byte) []byte {
	le := binary.LittleEndian
	dst = append(dst, "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff\x01"...)
	dst = append(le.AppendUint16(le.AppendUint16(dst, uint16(len(text))), ^uint16(len(text))), text...)
	return le.AppendUint32(le.AppendUint32(dst, crc32.ChecksumIEEE(text)), uint32(len(text)))
}
