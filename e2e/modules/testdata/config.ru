run(lambda do |env|
  sleep 0.05 while env['QUERY_STRING'] == 'hold' && File.exist?('@DIR@/hold')
  [200, {}, ["hello\n"]]
end)
