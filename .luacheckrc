-- Redis runs Lua 5.1. `require` stands for the modules that src/store/scripts.ts writes into each script.
std = 'lua51'
read_globals = { 'redis', 'cjson', 'ARGV' }
max_line_length = 120
