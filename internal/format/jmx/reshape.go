package jmx

import "bytes"

// Reading is Query.
type Reading = Query

// Reshape is Convert, for an extract.Plan.
func (r *Query) Reshape(dst, reply []byte) ([]byte, error) {
	out := bytes.NewBuffer(dst)
	err := r.Convert(out, reply)
	return out.Bytes(), err
}
