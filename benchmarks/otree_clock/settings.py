SESSION_CONFIGS = [{"name": "clock", "app_sequence": ["clock"], "num_demo_participants": 4}]
SESSION_CONFIG_DEFAULTS = {"participation_fee": 0, "real_world_currency_per_point": 1}
LANGUAGE_CODE = "en"
ADMIN_USERNAME = "benchmark"
SECRET_KEY = "not a secret: this project runs only on loopback"
