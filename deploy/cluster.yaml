# A Ray cluster on a lab's own Linux hosts. Fill in `provider` and `auth`, and run from the
# project's root:
#
#   ray up deploy/cluster.yaml
#   ray submit deploy/cluster.yaml deploy/run_study.py -- paper
#   ray exec deploy/cluster.yaml 'bash ~/orthoshop/source/deploy/ray-node.sh stop'
#
# Avoid `ray down` and `ray submit --stop`: both kill every Ray process on the head, whoever
# started it, and the second also shuts the machine down. docs/cluster.md has the rest.
cluster_name: orthoshop

provider:
  type: local
  head_ip: HEAD_ADDRESS
  worker_ips: [WORKER_ADDRESS]

auth:
  ssh_user: USER
  # Ray copies this key to the head, which starts the workers with it. Make one for the purpose.
  ssh_private_key: ~/.ssh/orthoshop

# Every host gets the same source. Keep further mounts under ~/orthoshop too.
file_mounts:
  ~/orthoshop/source: .
rsync_exclude: [.git]
rsync_filter: [.gitignore]

setup_commands:
  - test -d ~/orthoshop/venv || python3 -m venv ~/orthoshop/venv
  - cd ~/orthoshop/source && ../venv/bin/pip install --quiet --constraint constraints.txt '.[jobs]'
  # `ray submit` runs whichever `python` comes first in a login shell.
  - grep -qs orthoshop/venv ~/.bashrc || echo 'export PATH=~/orthoshop/venv/bin:$PATH' >> ~/.bashrc

# Keep both lists: without them Ray runs its own, which kill every Ray process on the host.
# A node goes by the address at which ssh reached it.
head_start_ray_commands:
  # In Ray 2.61 the newer autoscaler never starts the workers of a `local` provider.
  - >-
    RAY_enable_autoscaler_v2=0
    bash ~/orthoshop/source/deploy/ray-node.sh start --head --port=6379
    --node-ip-address=$(echo $SSH_CONNECTION | cut -d' ' -f3)
    --dashboard-host=127.0.0.1 --autoscaling-config=$HOME/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - >-
    bash ~/orthoshop/source/deploy/ray-node.sh start --address=$RAY_HEAD_IP:6379
    --node-ip-address=$(echo $SSH_CONNECTION | cut -d' ' -f3)
