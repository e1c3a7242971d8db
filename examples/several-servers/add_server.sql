-- On the coordinator, once for each other server:
--
--   psql -v server=west -v host=west.example.org -v port=5432 -v dbname=gis -v user=reader \
--        -f add_server.sql
--
-- with the password in the environment variable SERVER_PASSWORD.
\getenv password SERVER_PASSWORD

CREATE EXTENSION IF NOT EXISTS postgres_fdw;

CREATE SERVER :"server" FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
	host :'host', port :'port', dbname :'dbname', connect_timeout '10',
	-- Lets the search for tiles in range run there.  Without it every tile travels.
	extensions 'postgis, postgis_raster',
	-- Lets the servers work at the same time.
	async_capable 'true',
	-- Rows are whole tiles, so the default of 100 at a time is a lot.
	fetch_size '8');

CREATE USER MAPPING FOR CURRENT_USER SERVER :"server"
	OPTIONS (user :'user', password :'password');
